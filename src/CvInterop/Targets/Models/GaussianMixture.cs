using System.Runtime.CompilerServices;
using CvInterop.Numerics;

namespace CvInterop.Targets;

/// <summary>A mixture of normal distributions N(mean_k, variance_k I). Each SIMD lane takes one point.</summary>
public sealed class GaussianMixture : IBuiltInPotential, ILanePotential
{
    private readonly double[] means, precisions, logHeights;

    /// <summary>Creates the mixture.</summary>
    /// <param name="means">The mean of each component.</param>
    /// <param name="variances">A variance for each component; or one for all; or nothing, for 1.</param>
    /// <param name="weights">A positive weight for each component, of any sum; or nothing, for equal weights.</param>
    public GaussianMixture(
        IReadOnlyList<double[]> means, ReadOnlySpan<double> variances = default, ReadOnlySpan<double> weights = default)
    {
        Require.That(means.Count > 0 && means[0].Length > 0, "A mixture needs at least one mean.");
        Dimension = means[0].Length;
        Require.That(means.All(mean => mean.Length == Dimension), "The means must all have the same length.");
        this.means = [.. means.SelectMany(mean => mean)];
        Require.Finite(this.means, "The table of means", Dimension);
        precisions = [.. ForEachComponent(variances, means.Count, "variance").Select(variance => 1 / variance)];
        double[] shares = ForEachComponent(weights, means.Count, "weight");
        double total = shares.Sum();
        logHeights =
        [
            .. shares.Select((share, k) => Math.Log(share / total) + 0.5 * Dimension * Math.Log(precisions[k])),
        ];
    }

    /// <inheritdoc/>
    public int Dimension { get; }

    /// <inheritdoc/>
    public bool IsThreadSafe => true;

    bool IBuiltInPotential.IsLogConcave => false;

    /// <inheritdoc/>
    public void Evaluate(ReadOnlySpan<double> points, Span<double> values, Span<double> gradients) =>
        Layouts.EvaluateRows(this, points, values, gradients);

    [MethodImpl(Simd.Hot)]
    void ILanePotential.Evaluate(in Matrix points, in Matrix values, in Matrix gradients) =>
        Simd.Run(new Kernel(this, points, values, gradients));

    private static double[] ForEachComponent(ReadOnlySpan<double> given, int components, string name)
    {
        Require.That(
            given.Length <= 1 || given.Length == components,
            $"The mixture has {components} means but {given.Length} {name}s.");
        double[] values = given.IsEmpty ? [1] : given.ToArray();
        return
        [
            .. Enumerable.Range(0, components).Select(k => Require.Positive(values[k % values.Length], $"A {name}")),
        ];
    }

    [MethodImpl(Simd.Inline)]
    private V LogDensity<V>(int component, in Matrix points, int lane)
        where V : struct, ILanes<V>
    {
        V squares = 0.0;
        for (int j = 0; j < points.Rows; j++)
        {
            V deviation = points.Load<V>(j, lane) - means[component * points.Rows + j];
            squares = V.MultiplyAdd(deviation, deviation, squares);
        }

        return V.MultiplyAdd(squares, -0.5 * precisions[component], logHeights[component]);
    }

    private readonly struct Kernel(GaussianMixture mixture, Matrix points, Matrix values, Matrix gradients) : IKernel
    {
        private const int LanesAtOnce = 64;

        /// <summary>In short passes over many lanes, which the processor overlaps better than one long one.</summary>
        [MethodImpl(Simd.Hot)]
        [SkipLocalsInit]
        public void Run<V>()
            where V : struct, ILanes<V>
        {
            Span<double> totals = stackalloc double[LanesAtOnce], gaps = stackalloc double[LanesAtOnce];
            for (int first = 0; first < points.Columns; first += LanesAtOnce)
            {
                int end = Math.Min(points.Columns, first + LanesAtOnce);
                Begin<V>(first, end, ref totals[0]);
                for (int k = 1; k < mixture.precisions.Length; k++)
                {
                    Add<V>(k, first, end, ref totals[0], ref gaps[0]);
                }

                Finish<V>(first, end, ref totals[0]);
            }
        }

        /// <summary>
        /// Until the end, the values hold the largest log density so far, and the sums are relative to it.
        /// </summary>
        [MethodImpl(Simd.Hot)]
        private void Begin<V>(int first, int end, ref double totals)
            where V : struct, ILanes<V>
        {
            (Matrix x, Matrix largest, Matrix slopes) = (points, values, gradients);
            for (int lane = first; lane < end; lane += V.Count)
            {
                largest.Store(0, lane, mixture.LogDensity<V>(0, x, lane));
                V.Store(1.0, ref totals, lane - first);
            }

            for (int j = 0; j < x.Rows; j++)
            {
                V mean = mixture.means[j], precision = mixture.precisions[0];
                for (int lane = first; lane < end; lane += V.Count)
                {
                    slopes.Store(j, lane, (x.Load<V>(j, lane) - mean) * precision);
                }
            }
        }

        /// <summary>
        /// Of the old sum and a new term only the smaller needs scaling, which takes one exponential.
        /// </summary>
        [MethodImpl(Simd.Hot)]
        private void Add<V>(int k, int first, int end, ref double totals, ref double gaps)
            where V : struct, ILanes<V>
        {
            (Matrix x, Matrix largest, Matrix slopes) = (points, values, gradients);
            for (int lane = first; lane < end; lane += V.Count)
            {
                V before = largest.Load<V>(0, lane), next = mixture.LogDensity<V>(k, x, lane);
                V.Store(next - before, ref gaps, lane - first);
                largest.Store(0, lane, V.AtLeast(before, next));
            }

            (double[] means, V precision) = (mixture.means, mixture.precisions[k]);
            for (int lane = first; lane < end; lane += V.Count)
            {
                V gap = V.Load(in gaps, lane - first), ratio = Exp.OfNegative(LaneMath.MinusAbs(gap));
                V kept = V.IfLess(0.0, gap, ratio, 1.0), added = V.IfLess(0.0, gap, 1.0, ratio);
                V.Store(V.MultiplyAdd(V.Load(in totals, lane - first), kept, added), ref totals, lane - first);
                for (int j = 0; j < x.Rows; j++)
                {
                    V slope = (x.Load<V>(j, lane) - means[k * x.Rows + j]) * precision;
                    slopes.Store(j, lane, V.MultiplyAdd(slope, added, slopes.Load<V>(j, lane) * kept));
                }
            }
        }

        [MethodImpl(Simd.Hot)]
        private void Finish<V>(int first, int end, ref double totals)
            where V : struct, ILanes<V>
        {
            (Matrix largest, Matrix slopes) = (values, gradients);
            for (int lane = first; lane < end; lane += V.Count)
            {
                V total = V.Load(in totals, lane - first), reciprocal = 1.0 / total;
                largest.Store(0, lane, 0.0 - largest.Load<V>(0, lane) - Log.OfNormal(total));
                for (int j = 0; j < slopes.Rows; j++)
                {
                    slopes.Store(j, lane, slopes.Load<V>(j, lane) * reciprocal);
                }
            }
        }
    }
}
