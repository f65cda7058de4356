using System.Text.RegularExpressions;

namespace CvInterop.Estimation;

internal enum MethodFamily
{
    Plain,
    Cv,
    Zv,
}

/// <summary>A method's name, taken apart: a family and, for polynomials, the order.</summary>
internal sealed partial record Method(MethodFamily Family, int? Order = null)
{
    public const int HighestOrder = 20;

    public static readonly Method Plain = new(MethodFamily.Plain);

    public static Method Parse(string text)
    {
        Match match = Pattern().Match(text);
        string[] families = [.. Enum.GetValues<MethodFamily>().Select(Spelling.Of)];
        int index = match.Success ? Spelling.IndexOf(families, match.Groups["family"].Value) : -1;
        Require.That(index >= 0, $"Unknown method '{text}'. The methods are plain, cvN and zvN, for an order N.");
        var method = new Method(
            (MethodFamily)index, int.TryParse(match.Groups["order"].ValueSpan, out int order) ? order : null);
        bool takesOrder = method.Family is not MethodFamily.Plain;
        Require.That(takesOrder || method.Order is null, $"The method '{families[index]}' takes no order.");
        Require.That(
            !takesOrder || method.Order is >= 1 and <= HighestOrder,
            $"The method '{text}' needs an order from 1 to {HighestOrder}, as in {families[index]}2.");
        return method;
    }

    public override string ToString() => $"{Spelling.Of(Family)}{Order}";

    [GeneratedRegex(@"^\s*(?<family>[a-zA-Z]+)(?<order>[0-9]{0,9})\s*$")]
    private static partial Regex Pattern();
}
