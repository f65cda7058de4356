using CvInterop.Numerics;
using CvInterop.Sampling;

namespace CvInterop.Hosting;

/// <summary>
/// Sets random rows aside for testing: the same ones in every run, so that the target does not depend on the seed.
/// </summary>
internal static class HeldOut
{
    /// <summary>The numbers of the rows that are kept, and then of those that are held out.</summary>
    public static int[] Last(int rows, int count)
    {
        Require.That(count < rows, $"held_out is {count}, which leaves none of the {rows} rows to fit.");
        Matrix uniforms = RandomStream.Uniform(0, RandomUse.Data, 0, 1, count + 1).Next();
        HashSet<int> held = [.. new Batches(rows, count).From(uniforms)];
        return [.. Enumerable.Range(0, rows).Where(row => !held.Contains(row)), .. held.Order()];
    }
}
