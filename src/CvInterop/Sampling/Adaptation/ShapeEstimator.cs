using System.Runtime.CompilerServices;
using CvInterop.Numerics;

namespace CvInterop.Sampling;

/// <summary>
/// Learns a target's shape from a window of draws and their gradients, as the covariance S that solves
/// S cov(gradient) S = cov(draw). For a Gaussian that is exact however little the chain has moved, where the draws'
/// covariance alone would need many independent draws.
/// </summary>
internal sealed class ShapeEstimator(int dimension, bool isDense)
{
    private const int FewestMoves = 5;

    // Limits one window's say, since a gradient that hardly varied would stretch its direction without end.
    private const double SmallestScale = 1e-4;
    private const double LargestScale = 1e4;

    // A Cholesky pivot under this share of its coordinate's spread is rounding: the gradients span too few directions.
    private const double LeastPivotShare = 1e-7;

    private readonly Covariance draws = new(dimension, isDense);
    private readonly Covariance gradients = new(dimension, isDense);
    private int moves;

    /// <summary>The fewest steps of a window from which <see cref="DenseFactor()"/> can be had.</summary>
    public static int StepsForDenseFactor(int dimension) => 2 * dimension + FewestMoves;

    [MethodImpl(Simd.Hot)]
    public void Add(ReadOnlySpan<double> position, ReadOnlySpan<double> gradient, bool moved)
    {
        moves += moved ? 1 : 0;
        draws.Add(position);
        gradients.Add(gradient);
    }

    /// <summary>The root of a diagonal S, (var(draw) / var(gradient))^(1/4); null if the chain has hardly moved.</summary>
    public double[]? Scales() => moves >= FewestMoves ? [.. Enumerable.Range(0, dimension).Select(ScaleOf)] : null;

    /// <summary>A row for each column of an L with S = L L'; null if the window does not determine it.</summary>
    public Matrix? DenseFactor() =>
        isDense && moves >= StepsForDenseFactor(dimension) ? Factor(draws.Products, gradients.Products) : null;

    /// <summary>With cov(gradient) = R R' and R' cov(draw) R = V D V', the columns of inverse(R') V D^(1/4).</summary>
    private static Matrix? Factor(Matrix drawProducts, Matrix gradientProducts)
    {
        int size = drawProducts.Rows;
        LinearAlgebra algebra = LinearAlgebra.Managed;
        Matrix root = gradientProducts.Copy();
        bool IsSound(int j) => root[j, j] > LeastPivotShare * Math.Sqrt(gradientProducts[j, j]);
        if (!algebra.TryCholesky(root) || !Enumerable.Range(0, size).All(IsSound))
        {
            return null;
        }

        var transposed = Matrix.Create(size, size, (i, j) => j >= i ? root[j, i] : 0);
        Matrix vectors = algebra.Product(algebra.Product(transposed, drawProducts), transposed);
        if (Require.IndexOfNonFinite(vectors.ToArray()) >= 0)
        {
            return null;
        }

        double[] values = algebra.Eigen(vectors);
        if (!(values[0] > 0))
        {
            return null;
        }

        algebra.SolveUpper(root, vectors);
        return Matrix.Create(size, size, (i, j) => vectors[i, j] * Math.Pow(values[i], 0.25));
    }

    private double ScaleOf(int j)
    {
        double scale = Math.Pow(draws.Scatter(j) / gradients.Scatter(j), 0.25);
        return double.IsFinite(scale) ? Math.Clamp(scale, SmallestScale, LargestScale) : 1;
    }

    /// <summary>Welford's running sums of products about the mean: all of them, or the diagonal as one row.</summary>
    private sealed class Covariance(int dimension, bool dense)
    {
        private readonly double[] mean = new double[dimension];
        private readonly double[] deviation = new double[dimension];
        private int count;

        public Matrix Products { get; } = new(dense ? dimension : 1, dimension);

        public double Scatter(int j) => Products[dense ? j : 0, j];

        [MethodImpl(Simd.Hot)]
        public void Add(ReadOnlySpan<double> vector)
        {
            count++;
            double weight = (count - 1) / (double)count;
            for (int j = 0; j < mean.Length; j++)
            {
                deviation[j] = vector[j] - mean[j];
                mean[j] += deviation[j] / count;
            }

            for (int i = 0; i < deviation.Length; i++)
            {
                if (dense)
                {
                    Vectors.AddScaled(weight * deviation[i], deviation, Products[i]);
                }
                else
                {
                    Products[0, i] += weight * deviation[i] * deviation[i];
                }
            }
        }
    }
}
