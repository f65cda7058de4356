using MathNet.Numerics.LinearAlgebra;
using MathNet.Numerics.LinearAlgebra.Double;
using MathNet.Numerics.Providers.LinearAlgebra;

namespace CvInterop.Numerics;

/// <summary>Math.NET's decompositions, with our SIMD kernel for the products and the Cholesky factor.</summary>
/// <param name="usesProvider">Whether Math.NET has a native provider, and so does the products as well.</param>
internal sealed class ManagedLinearAlgebra(bool usesProvider) : LinearAlgebra
{
    public override string Name =>
        $"managed (Math.NET {typeof(DenseMatrix).Assembly.GetName().Version!.ToString(3)}"
        + (usesProvider ? $", {LinearAlgebraControl.Provider})" : ")");

    /// <summary>Null unless the application carries MathNet.Numerics.Providers.MKL and its library loads.</summary>
    public static LinearAlgebra? WithMklProvider()
    {
        const string Assembly = "MathNet.Numerics.Providers.MKL";
        bool isCarried = (AppContext.GetData("TRUSTED_PLATFORM_ASSEMBLIES") as string)?.Contains(
            Assembly,
            StringComparison.Ordinal
        ) ?? false;
        return isCarried && LinearAlgebraControl.TryUseNativeMKL()
            ? new ManagedLinearAlgebra(usesProvider: true)
            : null;
    }

    public override void AddProduct(Matrix left, Matrix right, Matrix sum, double factor = 1)
    {
        if (usesProvider && left.Columns > 0)
        {
            sum.Add(ColumnsAsRows(RowsAsColumns(right).TransposeThisAndMultiply(RowsAsColumns(left))), factor);
        }
        else
        {
            Products.Add(left, right, sum, factor);
        }
    }

    public override void AddGram(Matrix rows, Matrix sum)
    {
        if (usesProvider)
        {
            AddProduct(rows, rows, sum);
        }
        else
        {
            Products.AddGram(rows, sum);
        }
    }

    public override bool TryCholesky(Matrix matrix) => Triangular.TryCholesky(matrix);

    public override double[] Eigen(Matrix matrix)
    {
        var eigen = DenseMatrix
            .Create(matrix.Rows, matrix.Rows, (i, j) => matrix[Math.Max(i, j), Math.Min(i, j)])
            .Evd(Symmetricity.Symmetric);
        ColumnsAsRows(eigen.EigenVectors).CopyTo(matrix);
        return [.. eigen.EigenValues.Select(value => value.Real)];
    }

    public override void SolveLeastSquares(Matrix matrix, Matrix vectors, double cutoff)
    {
        var square = DenseMatrix.Create(matrix.Rows, matrix.Columns, (i, j) => matrix[i, j]);
        DenseMatrix columns = RowsAsColumns(vectors);

        // The singular value decomposition costs ten times more, so it is kept for matrices that may lack rank.
        var lu = square.LU();
        if (HasFullRank(lu.U.Diagonal(), cutoff))
        {
            ColumnsAsRows(lu.Solve(columns)).CopyTo(vectors);
            return;
        }

        var svd = square.Svd();
        Matrix<double> projected = svd.U.TransposeThisAndMultiply(columns);
        projected.MapIndexedInplace((i, _, value) => svd.S[i] > cutoff * svd.S[0] ? value / svd.S[i] : 0);
        ColumnsAsRows(svd.VT.TransposeThisAndMultiply(projected)).CopyTo(vectors);
    }

    private static DenseMatrix RowsAsColumns(Matrix matrix) => new(matrix.Columns, matrix.Rows, matrix.ToArray());

    private static Matrix ColumnsAsRows(Matrix<double> matrix) =>
        Matrix.From(matrix.ToColumnMajorArray(), matrix.RowCount);
}
