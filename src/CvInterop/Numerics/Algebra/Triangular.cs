using System.Runtime.CompilerServices;

namespace CvInterop.Numerics;

/// <summary>Our own Cholesky factor and its solves, in blocks, so that nearly all the work is matrix products.</summary>
internal static class Triangular
{
    // So many columns are factorised at a time, as wide as a tile of the product kernel. They are finished one by one.
    private const int CholeskyBlock = 24;

    // Each pass over the earlier columns serves so many new ones, since a large factor does not fit a cache.
    private const int CholeskyBand = 192;

    // As high as two tiles of the product kernel.
    private const int SolveBlock = 16;

    // From so many vectors on, it pays to lay them side by side and to solve all at once.
    private const int FewestVectorsSideBySide = 8;

    // So many vectors side by side stay in the second-level cache.
    private const int MostVectorsSideBySide = 96;

    [ThreadStatic]
    private static Matrix? workspace;

    /// <inheritdoc cref="LinearAlgebra.TryCholesky"/>
    public static bool TryCholesky(Matrix matrix)
    {
        for (int start = 0; start < matrix.Rows; start += CholeskyBlock)
        {
            int bandStart = start - start % CholeskyBand;
            if (start == bandStart)
            {
                TakeOff(matrix, ..start, start..Math.Min(start + CholeskyBand, matrix.Rows));
            }

            Range block = start..Math.Min(start + CholeskyBlock, matrix.Rows);
            TakeOff(matrix, bandStart..start, block);
            if (!TryFactorise(matrix.Slice(start.., block)))
            {
                return false;
            }
        }

        return true;
    }

    /// <inheritdoc cref="LinearAlgebra.SolveLower"/>
    [MethodImpl(Simd.Hot)]
    public static void SolveLower(Matrix lower, Matrix vectors)
    {
        if (vectors.Rows >= FewestVectorsSideBySide)
        {
            SolveSideBySide(lower, vectors, Forward);
            return;
        }

        for (int i = 0; i < lower.Rows; i++)
        {
            for (int v = 0; v < vectors.Rows; v++)
            {
                vectors[v, i] = (vectors[v, i] - Vectors.Dot(lower[i][..i], vectors[v][..i])) / lower[i, i];
            }
        }
    }

    /// <inheritdoc cref="LinearAlgebra.SolveUpper"/>
    [MethodImpl(Simd.Hot)]
    public static void SolveUpper(Matrix lower, Matrix vectors)
    {
        if (vectors.Rows >= FewestVectorsSideBySide)
        {
            SolveSideBySide(lower, vectors, Backward);
            return;
        }

        for (int i = lower.Rows - 1; i >= 0; i--)
        {
            for (int v = 0; v < vectors.Rows; v++)
            {
                vectors[v, i] /= lower[i, i];
                Vectors.AddScaled(-vectors[v, i], lower[i][..i], vectors[v][..i]);
            }
        }
    }

    /// <summary>Takes the products of some finished columns off some later ones.</summary>
    private static void TakeOff(Matrix matrix, Range finished, Range later)
    {
        Matrix below = matrix.Slice(later.Start.., ..);
        Products.AddLower(below.Slice(.., finished), matrix.Slice(later, finished), below.Slice(.., later), -1);
    }

    /// <summary>Finishes some columns of the factor, from which those before have been taken off.</summary>
    private static bool TryFactorise(Matrix panel)
    {
        Matrix columns = Workspace(panel.Columns, panel.Rows);
        panel.TransposeTo(columns);
        bool isPositive = true;
        Simd.Run(new ColumnKernel(columns, ref isPositive));
        columns.TransposeTo(panel);
        return isPositive;
    }

    private static void SolveSideBySide(Matrix lower, Matrix vectors, Action<Matrix, Matrix> solve)
    {
        for (int first = 0; first < vectors.Rows; first += MostVectorsSideBySide)
        {
            Matrix some = vectors.RowsFrom(first, Math.Min(MostVectorsSideBySide, vectors.Rows - first));
            Matrix unknowns = Workspace(lower.Rows, some.Rows);
            some.Slice(.., ..lower.Rows).TransposeTo(unknowns);
            solve(lower, unknowns);
            unknowns.TransposeTo(some);
        }
    }

    [MethodImpl(Simd.Hot)]
    private static void Forward(Matrix lower, Matrix unknowns)
    {
        for (int start = 0; start < lower.Rows; start += SolveBlock)
        {
            int end = Math.Min(start + SolveBlock, lower.Rows);
            Matrix block = unknowns.Slice(start..end, ..);
            Products.AddCombinations(lower.Slice(start..end, ..start), unknowns.RowsFrom(0, start), block, -1);
            for (int i = start; i < end; i++)
            {
                for (int j = start; j < i; j++)
                {
                    Vectors.AddScaled(-lower[i, j], unknowns[j], unknowns[i]);
                }

                Vectors.Scale(unknowns[i], 1 / lower[i, i], unknowns[i]);
            }
        }
    }

    [MethodImpl(Simd.Hot)]
    private static void Backward(Matrix lower, Matrix unknowns)
    {
        var upperRows = new Matrix(SolveBlock, lower.Rows);
        for (int end = lower.Rows; end > 0; end -= SolveBlock)
        {
            int start = Math.Max(end - SolveBlock, 0);
            Matrix upper = upperRows.Slice(..(end - start), end..);
            lower.Slice(end.., start..end).TransposeTo(upper);
            Products.AddCombinations(upper, unknowns.Slice(end.., ..), unknowns.Slice(start..end, ..), -1);
            for (int i = end - 1; i >= start; i--)
            {
                for (int j = i + 1; j < end; j++)
                {
                    Vectors.AddScaled(-lower[j, i], unknowns[j], unknowns[i]);
                }

                Vectors.Scale(unknowns[i], 1 / lower[i, i], unknowns[i]);
            }
        }
    }

    /// <summary>This thread's room, holding whatever it held before.</summary>
    private static Matrix Workspace(int rows, int columns)
    {
        if (workspace is not { } room || room.Flat.Length < Matrix.LengthOf(rows, columns))
        {
            workspace = new Matrix(rows, columns);
        }

        return workspace.Value.Reshaped(rows, columns);
    }

    /// <summary>Each row is a column of the factor. A vector may begin above the diagonal, where nothing is read later.</summary>
    private readonly ref struct ColumnKernel : IKernel
    {
        private readonly Matrix columns;
        private readonly ref bool isPositive;

        public ColumnKernel(Matrix columns, ref bool isPositive)
        {
            this.columns = columns;
            this.isPositive = ref isPositive;
        }

        [MethodImpl(Simd.Hot)]
        public void Run<V>()
            where V : struct, ILanes<V>
        {
            Matrix all = columns;
            for (int k = 0; k < all.Rows; k++)
            {
                if (!(all[k, k] > 0))
                {
                    isPositive = false;
                    return;
                }

                V inverse = 1 / Math.Sqrt(all[k, k]);
                for (int i = k - k % V.Count; i < all.Columns; i += V.Count)
                {
                    all.Store(k, i, all.Load<V>(k, i) * inverse);
                }

                for (int later = k + 1; later < all.Rows; later++)
                {
                    V factor = -all[k, later];
                    for (int i = later - later % V.Count; i < all.Columns; i += V.Count)
                    {
                        all.Store(later, i, V.MultiplyAdd(all.Load<V>(k, i), factor, all.Load<V>(later, i)));
                    }
                }
            }
        }
    }
}
