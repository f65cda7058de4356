namespace CvInterop.Numerics;

/// <summary>Our own matrix products. Each picks its kernel by the shapes alone.</summary>
internal static class Products
{
    // With fewer rows on either side, transposing costs more than it saves.
    private const int FewestRowsForPanels = 72;

    // Short rows would spend their time in sums across lanes.
    private const int LongestShortRow = 128;
    private const int FewestShortRowsForPanels = 16;

    // Fewer combinations would leave most of a tile idle.
    private const int FewestCombinationsForTiles = 3;

    /// <inheritdoc cref="LinearAlgebra.AddProduct"/>
    public static void Add(Matrix left, Matrix right, Matrix sum, double factor = 1) =>
        Multiply(left, right, sum, factor, lowerOnly: false);

    /// <inheritdoc cref="LinearAlgebra.AddGram"/>
    public static void AddGram(Matrix rows, Matrix sum) => Multiply(rows, rows, sum, 1, lowerOnly: true);

    /// <summary>sums += factor * coefficients * rows, with nothing transposed.</summary>
    public static void AddCombinations(Matrix coefficients, Matrix rows, Matrix sums, double factor = 1)
    {
        if (coefficients.Rows >= FewestCombinationsForTiles)
        {
            Simd.Run(new PanelProductKernel(coefficients, rows, sums, factor, ProductShape.Plain));
            return;
        }

        for (int i = 0; i < coefficients.Rows; i++)
        {
            Vectors.AddCombination(coefficients[i], rows, sums[i], factor);
        }
    }

    private static void Multiply(Matrix left, Matrix right, Matrix sum, double factor, bool lowerOnly)
    {
        int fewest = left.Columns > LongestShortRow ? FewestRowsForPanels : FewestShortRowsForPanels;
        if (Math.Min(left.Rows, right.Rows) < fewest)
        {
            Simd.Run(new ProductKernel(left, right, sum, factor, lowerOnly));
            return;
        }

        ProductShape shape = lowerOnly ? ProductShape.LowerOfTransposed : ProductShape.Transposed;
        Simd.Run(new PanelProductKernel(left, right, sum, factor, shape));
    }
}
