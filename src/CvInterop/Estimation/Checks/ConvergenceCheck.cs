using CvInterop.ControlVariates;
using CvInterop.Diagnostics;
using CvInterop.Numerics;
using CvInterop.Sampling;
using MathNet.Numerics.Distributions;

namespace CvInterop.Estimation;

/// <summary>Looks in the thinned chains for ones that disagree, which no control variate mends.</summary>
internal sealed class ConvergenceCheck
{
    private const double LargestRhat = 1.05;

    // The share of healthy runs in which chance alone may lift some R-hat over the threshold.
    private const double FalseAlarms = 0.01;

    // R-hat cuts all chains to the shortest, so one under this share of the usual length takes no part.
    private const double ShortestShare = 0.25;

    // For many short chains the tests are exact, and must leave room under 1% for the other checks.
    private const double FalseAlarmsOfShortChains = 0.002;

    private readonly Batching batching;
    private readonly double threshold;
    private readonly int tested;
    private double worstRhat;
    private string? fault;

    /// <param name="sums">The first pass, whose coordinates are examined here.</param>
    /// <param name="integrands">How many integrands all passes have.</param>
    public ConvergenceCheck(RunSums sums, int integrands)
    {
        batching = sums.Batching;

        // A coordinate that is also an integrand is ranked once, and one that may wander freely not at all.
        int coordinates = sums.Preview.Traits.HasFlag(TargetTraits.Unidentified) ? 0 : sums.Preview.Dimension;
        int[] others = [.. Enumerable.Range(0, coordinates).Where(j => !IsIntegrand(sums, j))];
        tested = integrands + others.Length;

        // Even independent draws lift the largest of many R-hats, when the chains are short.
        int halves = 2 * batching.Chains;
        double byChance = ChiSquared.InvCDF(halves - 1, 1 - FalseAlarms / tested) / (halves - 1) - 1;
        threshold = Math.Sqrt(LargestRhat * LargestRhat + byChance * halves / batching.Batches);
        string[] names = [.. others.Select(j => sums.Preview.Chains.Names[j])];
        Examine(names, sums.Threads, i =>
            sums.FirstPoints.Column(others[i]) is var series && Frame.Varies(series) ? series : null
        );
    }

    public bool IsUnconverged => fault is not null;

    public bool ChainsDisagree => batching.Chains > 1 && IsUnconverged;

    /// <summary>The R-hat of each integrand.</summary>
    public double[] Examine(RunSums sums, bool[] areConstant) =>
        Examine(sums.Responses.Names, sums.Threads, k => areConstant[k] ? null : sums.FirstValues.Column(k));

    public IEnumerable<Warning> Warnings()
    {
        if (IsUnconverged)
        {
            yield return new Warning(
                "not-converged",
                $"{fault}. They may be too short or lie in different modes. Control variates cannot mend that, and the "
                    + "error bars may be too narrow."
            );
        }
    }

    private static double RhatOf(double[][] chains)
    {
        double shortest = ShortestShare * chains.Average(chain => chain.Length);
        return Convergence.Rhat(Array.FindAll(chains, chain => chain.Length >= shortest));
    }

    private static bool IsIntegrand(RunSums sums, int j)
    {
        bool isSame = j < sums.Responses.Integrands;
        for (int batch = 0; isSame && batch < sums.Batching.Batches; batch++)
        {
            isSame = sums.FirstPoints[batch, j] - sums.Responses.Shifts[j] == sums.FirstValues[batch, j];
        }

        return isSame;
    }

    /// <summary>Returns the R-hat of each series, which is null for a constant.</summary>
    private double[] Examine(IReadOnlyList<string> names, Threads threads, Func<int, double[]?> thinnedSeries)
    {
        bool areShort = ShortChains.Are(batching);
        double[] rhats = new double[names.Count];
        string?[] faults = new string?[names.Count];
        threads.Run(names.Count, i =>
        {
            double[][]? chains = thinnedSeries(i) is { } series ? batching.Split(series) : null;
            rhats[i] = chains is null ? double.NaN : RhatOf(chains);
            faults[i] =
                areShort && rhats[i] > threshold ? ShortChains.Fault(chains!, FalseAlarmsOfShortChains / tested) : null;
        });
        for (int i = 0; i < names.Count; i++)
        {
            if (rhats[i] > Math.Max(threshold, worstRhat) && (!areShort || faults[i] is not null))
            {
                worstRhat = rhats[i];
                fault = areShort
                    ? $"{names[i]} {faults[i]}"
                    : $"R-hat is {rhats[i]:F2} for {names[i]}: the chains, or their halves, disagree";
            }
        }

        return rhats;
    }
}
