using CvInterop.Formats;
using CvInterop.Sampling;

namespace CvInterop.Python.Bridge;

/// <summary>Chains read from files, for Python to copy.</summary>
public sealed class LoadedDraws(string[] paths)
{
    public string[] Names => [.. Chains.Names];

    public string[] ValueNames => [.. Chains.ValueNames];

    public int[] Lengths => Chains.Lengths;

    internal Chains Chains { get; } = DrawFiles.Read(paths);

    /// <summary>Copies a chain's draws (0), scores, values or weights (3). False if it has none.</summary>
    public bool CopyTo(int table, int chain, Buffer destination)
    {
        Chain source = Chains.Items[chain];
        ReadOnlyMemory<double>[] tables = [source.Draws, source.Scores, source.Values, source.Weights];
        tables[table].Span.CopyTo(destination.Span);
        return !tables[table].IsEmpty;
    }
}
