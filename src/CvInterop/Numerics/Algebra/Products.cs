namespace CvInterop.Numerics;

/// <summary>Our own matrix products. Each picks its kernel by the shapes alone.</summary>
internal static class Products
{
    // With fewer rows on either side, transposing costs more than it saves.
    private const int FewestRowsForPanels = 30;

    // A small triangle would leave much of its tiles over the diagonal.
    private const int FewestGramRowsForPanels = 48;

    // Short rows would spend their time in sums across lanes.
    private const int LongestShortRow = 192;
    private const int FewestShortRowsForPanels = 16;

    // Fewer combinations would leave most of a tile idle.
    private const int FewestCombinationsForTiles = 3;

    /// <inheritdoc cref="LinearAlgebra.AddProduct"/>
    public static void Add(Matrix left, Matrix right, Matrix sum, double factor = 1) =>
        Multiply(left, right, sum, factor, lowerOnly: false);

    /// <inheritdoc cref="LinearAlgebra.AddGram"/>
    public static void AddGram(Matrix rows, Matrix sum) => AddLower(rows, rows, sum, 1);

    /// <summary>As <see cref="Add"/>, but what lies above the diagonal is left undefined.</summary>
    public static void AddLower(Matrix left, Matrix right, Matrix sum, double factor) =>
        Multiply(left, right, sum, factor, lowerOnly: true);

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
        int fewestLongRows = lowerOnly ? FewestGramRowsForPanels : FewestRowsForPanels;
        int fewest = left.Columns > LongestShortRow ? fewestLongRows : FewestShortRowsForPanels;
        if (Math.Min(left.Rows, right.Rows) < fewest)
        {
            Simd.Run(new ProductKernel(left, right, sum, factor, lowerOnly));
            return;
        }

        ProductShape shape = lowerOnly ? ProductShape.LowerOfTransposed : ProductShape.Transposed;
        Simd.Run(new PanelProductKernel(left, right, sum, factor, shape));
    }
}
