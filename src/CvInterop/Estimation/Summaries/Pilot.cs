using CvInterop.Numerics;
using CvInterop.Sampling;

namespace CvInterop.Estimation;

/// <summary>A few thousand draws, a column each, from which centres and scales are fixed before the pass.</summary>
internal sealed class Pilot
{
    public const int Size = 4096;

    public Pilot(Chains chains)
    {
        Points = chains.Thinned(Size, chain => chain.Draws);
        bool hasValues = chains.ValueNames.Count > 0;
        Quantities = hasValues ? chains.Thinned(Size, chain => chain.Values) : Points;
        QuantityNames = chains.QuantityNames;
        IsWeighted = !chains.Items[0].Weights.IsEmpty;
    }

    public Matrix Points { get; }

    /// <summary>What integrands refer to: the values if there are any, else the coordinates.</summary>
    public Matrix Quantities { get; }

    public IReadOnlyList<string> QuantityNames { get; }

    public bool IsWeighted { get; }
}
