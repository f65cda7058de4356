using System.Buffers;
using System.Runtime.CompilerServices;
using CvInterop.Numerics;
using MathNet.Numerics.Distributions;

namespace CvInterop.Estimation;

/// <summary>
/// Looks for an edge: a place where the draws end, though the scores say that there is more mass beyond. Control
/// variates then give the mean of the density without the edge, and with great confidence.
/// </summary>
/// <remarks>
/// For the draws x below any q, the mean of (q - x) score is 1 if the density fades away, however steeply. At an edge it
/// is less. The test is made for the lowest 16, 32, ... draws of each coordinate, and likewise the highest.
/// </remarks>
internal static class EdgeCheck
{
    // The share of healthy runs that may draw the warning. The test errs on the safe side of this.
    private const double FalseAlarms = 0.004;

    private static readonly int[] TailSizes = [16, 32, 64, 128, 256];

    // A tail is at most this share of the draws.
    private const int DrawsPerTailDraw = 6;

    // More draws see a more distant edge. As many are used as keep their table at 16 MB, within these bounds.
    private const int MostNumbers = 2_000_000;
    private const int FewestUsedDraws = 256;
    private const int MostUsedDraws = 100_000;

    // The other coordinates' share of a score is regressed out where that is cheap and well determined.
    private const int LargestCleanedDimension = 50;
    private const int DrawsPerCleanedCoordinate = 20;

    // A sum with noise of either sign is shifted by so many of the noise's standard deviations to make it positive.
    private const double NoiseOffset = 3;

    // The terms' variance under a sound tail is judged from their mean square over their mean, which is not allowed to
    // be smaller than this.
    private const double LeastMean = 0.2;

    /// <param name="preview">The draws in memory.</param>
    /// <param name="tailsAreSettled">Whether the chains have converged, so that their tails can be judged.</param>
    public static IEnumerable<Warning> Warnings(Preview preview, bool tailsAreSettled)
    {
        const string Advice =
            "Control variates would be biased, so auto gives the plain average. Declare the edge with the option "
            + "bounds, or sample on an unconstrained scale.";
        bool canJudge = tailsAreSettled && !preview.IsWeighted && !preview.IsUnadjusted;
        if (canJudge && Edges(preview) is [_, ..] edges)
        {
            yield return new Warning(
                "edge",
                $"The density seems to be cut off at {Spelling.List(edges)}: the scores call for draws beyond, and there are none. {Advice}"
            );
        }
        else if (
            preview.Chains.HasScores
            && preview.Edges is null
            && preview.Source.Report?.Chains.Any(chain => chain.NonFiniteProposals > 0) is true
        )
        {
            yield return new Warning(
                "edge",
                $"The sampler met points of zero density, so the target seems to have an edge. {Advice}"
            );
        }
    }

    private static List<string> Edges(Preview preview)
    {
        int[] coordinates = preview.Frame.Coordinates;
        var draws = DrawSample.EveryNth(
            preview.Chains,
            Math.Clamp(MostNumbers / preview.Dimension, FewestUsedDraws, MostUsedDraws)
        );
        int[] sizes = Array.FindAll(TailSizes, size => size * DrawsPerTailDraw <= draws.Count);
        if (coordinates.Length == 0 || sizes.Length == 0)
        {
            return [];
        }

        Matrix points = draws.Points(coordinates);
        Matrix scores = MarginalScores(points, draws.Scores(coordinates));
        double critical = Normal.InvCDF(0, 1, 1 - FalseAlarms / (2 * coordinates.Length * sizes.Length));
        var found = new List<string>[coordinates.Length];
        preview.Threads.Run(coordinates.Length, j =>
        {
            found[j] = [];
            double memory = MemoryOf(points[j]);
            foreach (int side in (ReadOnlySpan<int>)[-1, 1])
            {
                var tail = new Tail(points[j], scores[j], side, sizes[^1], memory);
                if (sizes.Any(size => tail.Shortfall(size) > critical))
                {
                    found[j].Add($"{preview.Chains.Names[coordinates[j]]} {(side < 0 ? ">" : "<")} {tail.End:G3}");
                }
            }
        });
        return [.. found.SelectMany(edges => edges)];
    }

    /// <summary>The autocorrelation time, as if the chain were autoregressive.</summary>
    private static double MemoryOf(ReadOnlySpan<double> series)
    {
        double[] centred = ArrayPool<double>.Shared.Rent(series.Length);
        Span<double> deviations = centred.AsSpan(..series.Length);
        Vectors.Shift(series, -Vectors.Sum(series) / series.Length, deviations);
        double correlation = Vectors.Dot(deviations[1..], deviations) / Vectors.Dot(deviations, deviations);
        ArrayPool<double>.Shared.Return(centred);
        return (1 + Math.Abs(correlation)) / (1 - Math.Abs(correlation));
    }

    /// <summary>
    /// Any combination of scores with a weight of 1 on a coordinate's own serves its test. The regression of the
    /// coordinate on all the scores gives the one with the least noise.
    /// </summary>
    private static Matrix MarginalScores(Matrix points, Matrix scores)
    {
        if (
            points.Rows == 1
            || points.Rows > Math.Min(LargestCleanedDimension, points.Columns / DrawsPerCleanedCoordinate)
        )
        {
            return scores;
        }

        Matrix combined = points.Copy().CentreRows();
        Matrix weights = new LeastSquares(scores).Coefficients(combined);
        for (int j = 0; j < points.Rows; j++)
        {
            Vectors.Scale(weights[j], weights[j, j] < 0 ? 1 / weights[j, j] : 0, weights[j]);
            weights[j, j] = 1;
        }

        combined.Clear();
        Products.AddCombinations(weights, scores, combined);
        return combined;
    }

    /// <summary>The outermost draws on one side of a coordinate, in the order in which they were drawn.</summary>
    private sealed class Tail
    {
        private readonly List<TailDraw> draws = [];
        private readonly double[] sortedDepths;
        private readonly double memory;

        /// <param name="points">The coordinate at all the draws.</param>
        /// <param name="scores">Its score.</param>
        /// <param name="side">-1 for the lower tail, and 1 for the upper.</param>
        /// <param name="largestSize">The most draws that will be tested.</param>
        /// <param name="memory">The coordinate's autocorrelation time.</param>
        [MethodImpl(Simd.Hot)]
        public Tail(ReadOnlySpan<double> points, ReadOnlySpan<double> scores, int side, int largestSize, double memory)
        {
            // Depth grows inward from either side.
            this.memory = memory;
            double deepest = DepthOf(points, side, rank: largestSize + 1);
            for (int i = 0; i < points.Length; i++)
            {
                if (-side * points[i] <= deepest)
                {
                    draws.Add(new TailDraw(i, -side * points[i], -side * scores[i]));
                }
            }

            sortedDepths = [.. draws.Select(draw => draw.Depth).Order()];
            End = -side * sortedDepths[0];
        }

        public double End { get; }

        /// <summary>How far the outermost draws' mean of (q - x) score falls short of 1, as a normal deviate.</summary>
        public double Shortfall(int size)
        {
            double q = sortedDepths[size];
            TailDraw[] outer = [.. draws.Where(draw => draw.Depth < q)];
            if (outer.Length == 0)
            {
                return 0;
            }

            double[] terms = Array.ConvertAll(outer, draw => (q - draw.Depth) * draw.Score);
            double mean = terms.Average();
            double noise = 2 * terms.Average(term => term < 0 ? term * term : 0);

            // A sound exponential tail has a variance of 1, and a steep one has few and large terms. A shortfall of
            // those must not also shrink their variance, and one more of them might have come.
            double variance = Math.Max(1 + noise, terms.Average(term => term * term) / Math.Max(mean, LeastMean) - 1);
            double visits = IndependentVisits(outer);
            double offset = NoiseOffset * Math.Sqrt(noise);
            double ratio = Math.Max(0, mean + variance / visits + offset) / (1 + offset);

            // The ratio is then nearly a gamma variable, whose cube root is nearly normal (Wilson and Hilferty, 1931).
            double shape = visits * (1 + offset) * (1 + offset) / variance;
            return 3 * Math.Sqrt(shape) * (1 - 1 / (9 * shape) - Math.Cbrt(ratio));
        }

        /// <summary>That of the draw with so many at least as far out. Most draws are seen at once to lie deeper.</summary>
        [MethodImpl(Simd.Hot)]
        private static double DepthOf(ReadOnlySpan<double> points, int side, int rank)
        {
            var outermost = new PriorityQueue<double, double>(rank);
            double innermost = double.NegativeInfinity;
            foreach (double point in points)
            {
                double height = side * point;
                if (outermost.Count < rank)
                {
                    outermost.Enqueue(height, height);
                    innermost = outermost.Peek();
                }
                else if (height > innermost)
                {
                    outermost.DequeueEnqueue(height, height);
                    innermost = outermost.Peek();
                }
            }

            return -innermost;
        }

        /// <summary>Draws that follow each other within the chain's memory are one visit, which counts by its size.</summary>
        private double IndependentVisits(TailDraw[] outer)
        {
            double squares = 0;
            int first = 0;
            for (int i = 1; i <= outer.Length; i++)
            {
                if (i == outer.Length || outer[i].Time - outer[i - 1].Time > memory)
                {
                    squares += (i - first) * (i - first);
                    first = i;
                }
            }

            return (double)outer.Length * outer.Length / squares;
        }

        private readonly record struct TailDraw(int Time, double Depth, double Score);
    }
}
