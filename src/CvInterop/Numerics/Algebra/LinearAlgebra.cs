namespace CvInterop.Numerics;

/// <summary>
/// The dense linear algebra that the fits need. Where a method takes several vectors, each is a row of a matrix.
/// No result depends on a number of threads.
/// </summary>
internal abstract class LinearAlgebra
{
    // Under this size a native call costs more than it saves.
    private const int SmallestNativeSize = 100;

    private static readonly Lazy<LinearAlgebra> Found = new(() =>
        new BackEndSearch(Environment.GetEnvironmentVariable).Find()
    );

    private static readonly Lazy<LinearAlgebra> ForLargeSizes = new(() =>
        OwnProductsSuffice ? new MixedLinearAlgebra(Current) : Current
    );

    /// <summary>The back end that needs no install.</summary>
    public static LinearAlgebra Managed { get; } = new ManagedLinearAlgebra(usesProvider: false);

    /// <summary>The back end of this process.</summary>
    public static LinearAlgebra Current => Found.Value;

    /// <summary>
    /// With AVX2 or AVX-512 our products run near the processor's peak, so a library can gain little, and one that
    /// does not know the processor loses half. The rule times nothing, so a run repeats to the bit.
    /// </summary>
    public static bool OwnProductsSuffice => Simd.Bits > 128;

    /// <summary>The library and its version.</summary>
    public abstract string Name { get; }

    /// <summary>The back end for a system with this many unknowns.</summary>
    public static LinearAlgebra For(int size) => size < SmallestNativeSize ? Managed : ForLargeSizes.Value;

    /// <summary>sum += factor * left * right'.</summary>
    public abstract void AddProduct(Matrix left, Matrix right, Matrix sum, double factor = 1);

    /// <summary>sum += rows * rows' on and below the diagonal. What lies above it is left undefined.</summary>
    public abstract void AddGram(Matrix rows, Matrix sum);

    /// <summary>
    /// Overwrites the lower triangle of a symmetric matrix with L, where L L' is the matrix. False if the matrix is
    /// not positive definite. What lies above the diagonal is not read, and is left undefined.
    /// </summary>
    public abstract bool TryCholesky(Matrix matrix);

    /// <summary>
    /// The ascending eigenvalues of a symmetric matrix, given by its lower triangle. The matrix is overwritten with
    /// the eigenvectors.
    /// </summary>
    public abstract double[] Eigen(Matrix matrix);

    /// <summary>
    /// Overwrites each vector b with the shortest x that minimises |matrix x - b|, for a square matrix. Singular
    /// values under <paramref name="cutoff"/> times the largest count as zero.
    /// </summary>
    public abstract void SolveLeastSquares(Matrix matrix, Matrix vectors, double cutoff);

    /// <summary>Overwrites each vector b with the x of L x = b.</summary>
    public virtual void SolveLower(Matrix lower, Matrix vectors) => Triangular.SolveLower(lower, vectors);

    /// <summary>Overwrites each vector b with the x of L' x = b.</summary>
    public virtual void SolveUpper(Matrix lower, Matrix vectors) => Triangular.SolveUpper(lower, vectors);

    /// <summary>left * right'.</summary>
    public Matrix Product(Matrix left, Matrix right)
    {
        var product = new Matrix(left.Rows, right.Rows);
        AddProduct(left, right, product);
        return product;
    }

    /// <summary>
    /// Judges by a triangular factor's diagonal, with a wide margin, since that can hide a lack of rank.
    /// </summary>
    protected static bool HasFullRank(IEnumerable<double> pivots, double cutoff) =>
        pivots.Min(Math.Abs) > Math.Sqrt(cutoff) * pivots.Max(Math.Abs);
}
