namespace CvInterop.Hosting;

/// <summary>Sets rows aside for testing. They are spread evenly, since tables are often sorted by time or by user.</summary>
internal static class HeldOut
{
    /// <summary>The numbers of the rows that are kept, and then of those that are held out.</summary>
    public static int[] Last(int rows, int count)
    {
        Require.That(count < rows, $"held_out is {count}, which leaves none of the {rows} rows to fit.");
        bool IsHeld(int row) => (row + 1L) * count / rows > (long)row * count / rows;
        IEnumerable<int> all = Enumerable.Range(0, rows);
        return [.. all.Where(row => !IsHeld(row)), .. all.Where(IsHeld)];
    }
}
