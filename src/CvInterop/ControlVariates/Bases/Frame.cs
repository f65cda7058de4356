using System.Numerics.Tensors;
using CvInterop.Numerics;

namespace CvInterop.ControlVariates;

/// <summary>
/// The variables u = ToVariables (x - Centre) in which polynomials are taken, so that their powers stay near 1, and
/// the form that L has in them: L u = ToDrifts score, and the second derivative in u_j has the weight Diffusion[j].
/// A diagonal matrix is stored as one row.
/// </summary>
/// <param name="Coordinates">The coordinates that are used.</param>
/// <param name="Centre">The centre of each.</param>
/// <param name="ToVariables">Maps the centred coordinates to the variables.</param>
/// <param name="ToDrifts">Maps their scores to L u.</param>
/// <param name="Diffusion">The weight of each variable's second derivative.</param>
internal sealed record Frame(
    int[] Coordinates,
    double[] Centre,
    Matrix ToVariables,
    Matrix ToDrifts,
    double[] Diffusion
)
{
    private const int LargestDenseDimension = 200;

    // So many centred draws stay in the cache.
    private const int DrawsPerBlock = 256;

    // From here on one matrix product beats a pass for each entry of a triangular map.
    private const int SmallestTiledDimension = 8;

    public int Dimension => Coordinates.Length;

    /// <summary>Whether the coordinates are the first ones.</summary>
    private bool IsInOrder => Coordinates.Index().All(each => each.Item == each.Index);

    /// <summary>
    /// The frame for some draws, a coordinate to a row. Unless <paramref name="whiten"/> is set, L stays that of the
    /// coordinates as given. A coordinate that is constant, or a linear function of others, is left out: the target
    /// has no density along it, so its control variates would not have mean zero.
    /// </summary>
    public static Frame Of(Matrix draws, IEnumerable<int> coordinates, bool whiten)
    {
        int[] used = [.. coordinates.Where(j => Varies(draws[j]))];
        double[] centre = [.. used.Select(j => Vectors.Sum(draws[j]) / draws.Columns)];
        double[] spreads = SpreadsOf(draws, used, centre);
        if (used.Length <= Math.Min(LargestDenseDimension, draws.Columns / 4))
        {
            (int[] independent, Matrix root) = RootOf(CovarianceOf(draws, used, centre));
            if (independent.Length < used.Length)
            {
                return Of(draws, independent.Select(j => used[j]), whiten);
            }

            if (whiten && used.Length > 1)
            {
                var inverse = Matrix.Identity(used.Length);
                LinearAlgebra.Managed.SolveUpper(root, inverse);
                return new Frame(used, centre, inverse, root.Transposed(), [.. used.Select(_ => 1.0)]);
            }
        }

        Matrix Diagonal(Func<double, double> entry) => Matrix.Create(1, used.Length, (_, j) => entry(spreads[j]));
        return new Frame(
            used,
            centre,
            Diagonal(spread => 1 / spread),
            Diagonal(spread => whiten ? spread : 1 / spread),
            [.. spreads.Select(spread => whiten ? 1 : 1 / (spread * spread))]
        );
    }

    /// <summary>Whether values differ by more than rounding, or than noise too small to be a real scale.</summary>
    public static bool Varies(ReadOnlySpan<double> values) =>
        TensorPrimitives.Max(values) - TensorPrimitives.Min(values) > Math.Max(1e-24, 1e-14 * Math.Abs(values[0]));

    /// <summary>Fills the first rows with the variables and with L of them.</summary>
    public void Evaluate(Matrix points, Matrix scores, Matrix variables, Matrix drifts)
    {
        // The drifts' rows first hold the centred coordinates.
        for (int j = 0; j < Dimension; j++)
        {
            Vectors.Shift(points[Coordinates[j]], -Centre[j], drifts[j]);
        }

        Apply(ToVariables, drifts, null, variables);
        Apply(ToDrifts, scores, Coordinates, drifts);
    }

    /// <summary>The variables and L of them, in new matrices.</summary>
    public (Matrix Variables, Matrix Drifts) Transform(Matrix points, Matrix scores)
    {
        var variables = new Matrix(Dimension, points.Columns);
        var drifts = new Matrix(Dimension, points.Columns);
        Evaluate(points, scores, variables, drifts);
        return (variables, drifts);
    }

    /// <summary>
    /// The same L in variables where it has its plain form, so that distances in them are those of L.
    /// </summary>
    public Frame WithUnitDiffusion()
    {
        Matrix Scaled(Matrix map) =>
            Matrix.Create(map.Rows, map.Columns, (i, j) => map[i, j] / Math.Sqrt(Diffusion[map.Rows == 1 ? j : i]));
        return new Frame(Coordinates, Centre, Scaled(ToVariables), Scaled(ToDrifts), [.. Diffusion.Select(_ => 1.0)]);
    }

    private static double[] SpreadsOf(Matrix draws, int[] used, double[] centre)
    {
        double[] centred = new double[draws.Columns];
        double[] spreads = new double[used.Length];
        for (int j = 0; j < used.Length; j++)
        {
            Vectors.Shift(draws[used[j]], -centre[j], centred);
            spreads[j] = TensorPrimitives.Norm<double>(centred) / Math.Sqrt(draws.Columns);
        }

        return spreads;
    }

    /// <summary>Its lower triangle.</summary>
    private static Matrix CovarianceOf(Matrix draws, int[] used, double[] centre)
    {
        var covariance = new Matrix(used.Length, used.Length);
        var buffer = new Matrix(used.Length, Math.Min(DrawsPerBlock, draws.Columns));
        for (int first = 0; first < draws.Columns; first += DrawsPerBlock)
        {
            Matrix centred = buffer.Slice(.., ..Math.Min(DrawsPerBlock, draws.Columns - first));
            for (int j = 0; j < used.Length; j++)
            {
                Vectors.Shift(draws[used[j]][first..], -centre[j], centred[j]);
            }

            Products.AddLower(centred, centred, covariance, 1.0 / draws.Columns);
        }

        return covariance;
    }

    /// <summary>A Cholesky factor that skips rows which earlier ones determine.</summary>
    private static (int[] Independent, Matrix Root) RootOf(Matrix covariance)
    {
        var root = new Matrix(covariance.Rows, covariance.Rows);
        List<int> kept = [];
        for (int j = 0; j < covariance.Rows; j++)
        {
            int size = kept.Count;
            Matrix row = root.Slice(size..(size + 1), ..size);
            kept.Select(k => covariance[j, k]).ToArray().CopyTo(row[0]);
            LinearAlgebra.Managed.SolveLower(root.Slice(..size, ..size), row);
            double unexplained = covariance[j, j] - TensorPrimitives.SumOfSquares<double>(row[0]);
            if (unexplained > 1e-13 * covariance[j, j])
            {
                root[size, size] = Math.Sqrt(unexplained);
                kept.Add(j);
            }
        }

        return ([.. kept], root);
    }

    private void Apply(Matrix map, Matrix source, int[]? sourceRows, Matrix destination)
    {
        bool isDiagonal = map.Rows == 1;
        if (Dimension >= SmallestTiledDimension && !isDiagonal && (sourceRows is null || IsInOrder))
        {
            Matrix mapped = destination.RowsFrom(0, Dimension);
            mapped.Clear();
            Products.AddCombinations(map, source.RowsFrom(0, Dimension), mapped);
            return;
        }

        for (int i = 0; i < Dimension; i++)
        {
            destination[i].Clear();
            for (int j = isDiagonal ? i : 0; j < (isDiagonal ? i + 1 : Dimension); j++)
            {
                if (map[isDiagonal ? 0 : i, j] is not 0 and double factor)
                {
                    Vectors.AddScaled(factor, source[sourceRows?[j] ?? j], destination[i]);
                }
            }
        }
    }
}
