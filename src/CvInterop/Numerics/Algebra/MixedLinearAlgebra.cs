namespace CvInterop.Numerics;

/// <summary>Our own products and Cholesky factor, with a library's eigenvectors and least squares.</summary>
internal sealed class MixedLinearAlgebra(LinearAlgebra library) : LinearAlgebra
{
    public override string Name => library.Name;

    public override void AddProduct(Matrix left, Matrix right, Matrix sum, double factor = 1) =>
        Products.Add(left, right, sum, factor);

    public override void AddGram(Matrix rows, Matrix sum) => Products.AddGram(rows, sum);

    public override bool TryCholesky(Matrix matrix) => Triangular.TryCholesky(matrix);

    public override double[] Eigen(Matrix matrix) => library.Eigen(matrix);

    public override void SolveLeastSquares(Matrix matrix, Matrix vectors, double cutoff) =>
        library.SolveLeastSquares(matrix, vectors, cutoff);
}
