using System.Runtime.CompilerServices;
using CvInterop.Numerics;
using MathNet.Numerics.Distributions;

namespace CvInterop.Diagnostics;

/// <summary>The values of some chains in ascending order, each with its place among the chains.</summary>
internal sealed class Ranking
{
    // Rank r of n stands for the quantile (r - 3/8) / (n + 1/4), after Blom (1958).
    private const double BlomOffset = 3.0 / 8;

    // Every series of a result has the same length, so their quantiles are computed once.
    private static readonly WeakReference<double[]> LastQuantiles = new([]);

    private readonly int[] places;
    private readonly int[] lengths;

    public Ranking(double[][] chains)
        : this(Array.ConvertAll(chains, chain => chain.Length))
    {
        int filled = 0;
        foreach (double[] chain in chains)
        {
            chain.CopyTo(Sorted, filled);
            filled += chain.Length;
        }

        BinSort.Sort(Sorted, places);
    }

    private Ranking(int[] lengths)
    {
        this.lengths = lengths;
        Sorted = new double[lengths.Sum()];
        places = [.. Enumerable.Range(0, Sorted.Length)];
    }

    public double[] Sorted { get; }

    public static double MedianOf(double[] sorted) => (sorted[(sorted.Length - 1) / 2] + sorted[sorted.Length / 2]) / 2;

    /// <summary>The ranking of the distances from the median.</summary>
    public Ranking Folded() => Folded(MedianOf(Sorted));

    /// <summary>The ranking of the distances from a centre, by merging outward from it.</summary>
    [MethodImpl(Simd.Hot)]
    public Ranking Folded(double centre)
    {
        double[] sorted = Sorted;
        int found = Array.BinarySearch(sorted, centre);
        int above = found < 0 ? ~found : found;
        int below = above - 1;
        var folded = new Ranking(lengths);
        for (int i = 0; i < sorted.Length; i++)
        {
            bool belowIsNearer =
                above == sorted.Length || (below >= 0 && centre - sorted[below] <= sorted[above] - centre);
            int next = belowIsNearer ? below-- : above++;
            folded.Sorted[i] = Math.Abs(sorted[next] - centre);
            folded.places[i] = places[next];
        }

        return folded;
    }

    /// <summary>The chains with each value replaced by the normal quantile of its rank, ties averaged.</summary>
    [MethodImpl(Simd.Hot)]
    public double[][] NormalScores()
    {
        double[] sorted = Sorted;
        double[] quantiles = QuantilesOfHalfRanks(sorted.Length);
        double[] scores = new double[sorted.Length];
        for (int first = 0, end = 0; first < sorted.Length; first = end)
        {
            while (end < sorted.Length && sorted[end] == sorted[first])
            {
                end++;
            }

            foreach (int place in places.AsSpan(first..end))
            {
                scores[place] = quantiles[first + end - 1];
            }
        }

        double[][] chains = new double[lengths.Length][];
        int start = 0;
        for (int chain = 0; chain < chains.Length; chain++)
        {
            chains[chain] = scores.AsSpan(start, lengths[chain]).ToArray();
            start += lengths[chain];
        }

        return chains;
    }

    private static double[] QuantilesOfHalfRanks(int count)
    {
        if (!LastQuantiles.TryGetTarget(out double[]? quantiles) || quantiles.Length != 2 * count - 1)
        {
            // The upper half mirrors the lower.
            quantiles = new double[2 * count - 1];
            for (int i = 0; i < count; i++)
            {
                quantiles[i] = Normal.InvCDF(0, 1, (i / 2.0 + (1 - BlomOffset)) / (count + (1 - 2 * BlomOffset)));
                quantiles[^(i + 1)] = -quantiles[i];
            }

            LastQuantiles.SetTarget(quantiles);
        }

        return quantiles;
    }
}
