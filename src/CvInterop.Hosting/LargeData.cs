namespace CvInterop.Hosting;

/// <summary>
/// A table passes through several forms on its way to a target, and a large one must not linger in all of them.
/// </summary>
internal static class LargeData
{
    private const long Bytes = 100_000_000;

    /// <summary>A step allocates nothing, so the collector would not run by itself.</summary>
    public static void ReleaseCopies()
    {
        if (GC.GetTotalMemory(forceFullCollection: false) > Bytes)
        {
            GC.Collect(GC.MaxGeneration, GCCollectionMode.Aggressive, blocking: true, compacting: true);
        }
    }
}
