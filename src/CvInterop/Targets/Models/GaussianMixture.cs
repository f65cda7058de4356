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
        logHeights = [.. shares.Select((share, k) => Math.Log(share / total) + 0.5 * Dimension * Math.Log(precisions[k]))];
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
    void ILanePotential.Evaluate(Matrix points, Matrix values, Matrix gradients) => Simd.Run(new Kernel(this, points, values, gradients));

    private static double[] ForEachComponent(ReadOnlySpan<double> given, int components, string name)
    {
        Require.That(
            given.Length <= 1 || given.Length == components,
            $"The mixture has {components} means but {given.Length} {name}s.");
        double[] values = given.IsEmpty ? [1] : given.ToArray();
        return [.. Enumerable.Range(0, components).Select(k => Require.Positive(values[k % values.Length], $"A {name}"))];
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
        [MethodImpl(Simd.Hot)]
        public void Run<V>()
            where V : struct, ILanes<V>
        {
            (Matrix x, Matrix slopes) = (points, gradients);
            double[] means = mixture.means, precisions = mixture.precisions;
            for (int lane = 0; lane < x.Columns; lane += V.Count)
            {
                // The sums are kept relative to the largest density so far, so they never underflow. Of the old sum
                // and a new term only the smaller needs scaling, which takes one exponential for each further term.
                V largest = mixture.LogDensity<V>(0, x, lane), total = 1.0;
                for (int j = 0; j < x.Rows; j++)
                {
                    slopes.Store(j, lane, (x.Load<V>(j, lane) - means[j]) * precisions[0]);
                }

                for (int k = 1; k < precisions.Length; k++)
                {
                    V next = mixture.LogDensity<V>(k, x, lane), ratio = Exp.OfNegative(LaneMath.MinusAbs(next - largest));
                    V kept = V.IfLess(largest, next, ratio, 1.0), added = V.IfLess(largest, next, 1.0, ratio);
                    largest = V.AtLeast(largest, next);
                    total = V.MultiplyAdd(total, kept, added);
                    for (int j = 0; j < x.Rows; j++)
                    {
                        V slope = (x.Load<V>(j, lane) - means[k * x.Rows + j]) * precisions[k];
                        slopes.Store(j, lane, V.MultiplyAdd(slope, added, slopes.Load<V>(j, lane) * kept));
                    }
                }

                V reciprocal = 1.0 / total;
                for (int j = 0; j < x.Rows; j++)
                {
                    slopes.Store(j, lane, slopes.Load<V>(j, lane) * reciprocal);
                }

                values.Store(0, lane, 0.0 - largest - Log.OfNormal(total));
            }
        }
    }
}
