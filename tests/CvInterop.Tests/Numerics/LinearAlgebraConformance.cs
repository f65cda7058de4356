using CsCheck;
using CvInterop.Numerics;

namespace CvInterop.Tests.Numerics;

/// <summary>What every back end must do. Expected values come from plain loops and from constructed systems.</summary>
public abstract class LinearAlgebraConformance
{
    private protected abstract LinearAlgebra Algebra { get; }

    [Fact]
    public void Products_match_plain_loops_for_any_shape()
    {
        // A missing library must skip the test here; inside the property it would count as a counterexample.
        LinearAlgebra algebra = Algebra;
        Expect.ForAll(
            Gen.Select(
                Gen.OneOf(Gen.Int[1, 14], Gen.Int[45, 70]),
                Gen.Int[1, 110],
                Gen.OneOf(Gen.Int[0, 20], Gen.Int[500, 530])
            ),
            shape =>
            {
                // Slices, so that strides and offsets matter.
                Matrix left = Models.NormalMatrix(1, shape.Item1 + 1, shape.Item3 + 3).Slice(1.., 3..),
                    right = Models.NormalMatrix(2, shape.Item2, shape.Item3);
                Matrix before = Models.NormalMatrix(3, left.Rows, right.Rows),
                    sum = before.Copy();
                algebra.AddProduct(left, right, sum, -2);
                before.Add(Product(left, right), -2);
                Expect.Close(before.ToArray(), sum.ToArray(), 0, 1e-11);
            },
            count: 60
        );
    }

    [Theory]
    [InlineData(1)]
    [InlineData(13)]
    [InlineData(301)]
    public void The_gram_matrix_is_right_on_and_below_the_diagonal(int size)
    {
        Matrix rows = Models.NormalMatrix(1, size, 77),
            sum = new(size, size);
        Algebra.AddGram(rows, sum);
        Expect.Close(Lower(Product(rows, rows)).ToArray(), Lower(sum).ToArray(), 0, 1e-12);
    }

    [Theory]
    [InlineData(1, 1)]
    [InlineData(7, 1e3)]
    [InlineData(130, 1e10)]
    public void Cholesky_solves_as_well_as_the_condition_allows(int size, double condition)
    {
        Matrix matrix = WithEigenvalues(size, i => Math.Pow(condition, -i / Math.Max(1.0, size - 1)));
        Matrix truth = Models.NormalMatrix(2, 3, size),
            vectors = Product(truth, matrix),
            factor = Lower(matrix);
        Assert.True(Algebra.TryCholesky(factor));
        Expect.Close(matrix.ToArray(), Product(Lower(factor), Lower(factor)).ToArray(), 0, 1e-14);
        Algebra.SolveLower(factor, vectors);
        Algebra.SolveUpper(factor, vectors);
        Expect.Close(truth.ToArray(), vectors.ToArray(), 0, 1e-14 * condition);
    }

    [Fact]
    public void Cholesky_refuses_an_indefinite_matrix() =>
        Assert.False(Algebra.TryCholesky(WithEigenvalues(60, i => i == 50 ? -0.1 : 1)));

    [Fact]
    public void Eigen_finds_the_spectrum_of_a_singular_matrix()
    {
        Matrix matrix = WithEigenvalues(40, i => Math.Max(0, i - 4)),
            vectors = Lower(matrix);
        double[] values = Algebra.Eigen(vectors);
        Expect.Close([.. Enumerable.Range(0, 40).Select(i => Math.Max(0.0, i - 4))], values, 0, 1e-12);
        Expect.Close(
            Matrix.Create(40, 40, (i, j) => values[i] * vectors[i, j]).ToArray(),
            Product(vectors, matrix).ToArray(),
            0,
            1e-12
        );
    }

    [Theory]
    [InlineData(30, 30)]
    [InlineData(30, 21)]
    [InlineData(5, 0)]
    public void Least_squares_gives_the_shortest_solution(int size, int rank)
    {
        // A solution within the row space is the shortest.
        Matrix rowSpace = Models.NormalMatrix(1, size, rank),
            matrix = Product(Models.NormalMatrix(2, size, rank), rowSpace);
        Matrix truth = Product(Models.NormalMatrix(3, 2, rank), rowSpace),
            vectors = Product(truth, matrix);
        Algebra.SolveLeastSquares(matrix, vectors, 1e-13);
        Expect.Close(truth.ToArray(), vectors.ToArray(), 0, 1e-8);
    }

    private static Matrix Lower(Matrix matrix) =>
        Matrix.Create(matrix.Rows, matrix.Rows, (i, j) => j <= i ? matrix[i, j] : 0);

    private static Matrix Product(Matrix left, Matrix right) =>
        Matrix.Create(left.Rows, right.Rows, (i, j) =>
            Enumerable.Range(0, left.Columns).Sum(k => left[i, k] * right[j, k])
        );

    /// <summary>The eigenvectors are those of the discrete sine transform.</summary>
    private static Matrix WithEigenvalues(int size, Func<int, double> value)
    {
        var root = Matrix.Create(size, size, (i, k) =>
            Math.Sqrt(2.0 / (size + 1)) * Math.Sin(Math.PI * (i + 1) * (k + 1) / (size + 1))
        );
        return Product(Matrix.Create(size, size, (i, k) => root[i, k] * value(k)), root);
    }
}

[Trait("Category", "Kernel")]
public class ManagedLinearAlgebraTests : LinearAlgebraConformance
{
    private protected override LinearAlgebra Algebra => LinearAlgebra.Managed;
}

/// <summary>The route to Math.NET's MKL provider, with its managed provider standing in.</summary>
public class MathNetProviderTests : LinearAlgebraConformance
{
    private protected override LinearAlgebra Algebra { get; } = new ManagedLinearAlgebra(usesProvider: true);
}

public class OpenBlasTests : LinearAlgebraConformance
{
    private protected override LinearAlgebra Algebra => NativeLibraries.OpenBlas;
}

public class MklTests : LinearAlgebraConformance
{
    private protected override LinearAlgebra Algebra => NativeLibraries.Mkl;
}
