namespace CvInterop.Sampling;

/// <summary>The names that integrands use for coordinates.</summary>
internal static class CoordinateNames
{
    /// <summary>Stan's files write theta.1.2 for theta[1,2].</summary>
    public static string FromStan(string name)
    {
        string[] parts = name.Split('.');
        int indices = parts.Skip(1).Reverse().TakeWhile(part => part.Length > 0 && part.All(char.IsAsciiDigit)).Count();
        return indices == 0 ? name : $"{string.Join('.', parts[..^indices])}[{string.Join(',', parts[^indices..])}]";
    }

    /// <summary>The given names if they are usable, or x1, x2, ... for none.</summary>
    public static string[] Check(IReadOnlyList<string>? names, int dimension)
    {
        Require.AtLeast(1, dimension, "The dimension");
        if (names is null)
        {
            return [.. Enumerable.Range(1, dimension).Select(j => $"x{j}")];
        }

        Require.That(names.Count == dimension, $"There are {names.Count} names for {dimension} coordinates.");
        string? repeated = names.CountBy(name => name).FirstOrDefault(entry => entry.Value > 1).Key;
        Require.That(repeated is null, $"The name '{repeated}' is used twice.");
        return [.. names];
    }
}
