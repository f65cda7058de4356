using System.Runtime.CompilerServices;

namespace CvInterop.Numerics;

/// <summary>Whether a product is left * right, left * right', or the lower triangle of that.</summary>
internal enum ProductShape
{
    Plain,
    Transposed,
    LowerOfTransposed,
}

/// <summary>
/// sum += factor * a product of matrices with many rows. A panel of the right one is laid out once, so that each left
/// number multiplies whole vectors of it, and no sum across lanes is needed.
/// </summary>
internal readonly struct PanelProductKernel(Matrix left, Matrix right, Matrix sum, double factor, ProductShape shape)
    : IKernel
{
    // Sized so that a tile's left rows stay in the first-level cache, and the panel in the second.
    private const int Depth = 512;
    private const int PanelRows = 48;

    [ThreadStatic]
    private static (Matrix Panel, Matrix Tile)? buffers;

    private int ProductColumns => shape is ProductShape.Plain ? right.Columns : right.Rows;

    [MethodImpl(Simd.Hot)]
    public void Run<V>()
        where V : struct, ILanes<V>
    {
        int width = 3 * V.Count;
        int height = HasManyRegisters<V>() ? 8 : 4;
        (Matrix panelBuffer, Matrix tile) = buffers ??= (new(1, Depth * PanelRows), new(1, 8 * 3 * Simd.MaxLanes));
        Span<double> strips = panelBuffer[0];
        bool lowerOnly = shape is ProductShape.LowerOfTransposed;
        for (int start = 0; start < left.Columns; start += Depth)
        {
            int length = Math.Min(Depth, left.Columns - start);
            for (int panel = 0; panel < ProductColumns; panel += PanelRows)
            {
                int end = Math.Min(panel + PanelRows, ProductColumns);
                for (int j = panel; j < end; j += width)
                {
                    FillStrip<V>(j, start, length, ref strips[(j - panel) * Depth]);
                }

                for (int i = lowerOnly ? panel : 0; i < left.Rows; i += height)
                {
                    for (int j = panel; j < end && (!lowerOnly || j < i + height); j += width)
                    {
                        FillTile<V>(i, start, length, ref strips[(j - panel) * Depth], ref tile[0, 0]);
                        AddToSum<V>(ref tile[0, 0], i, j, height);
                    }
                }
            }
        }
    }

    /// <summary>AVX-512 has 32 registers, which hold 24 running sums; AVX2's 16 hold 12.</summary>
    [MethodImpl(Simd.Inline)]
    private static bool HasManyRegisters<V>()
        where V : struct, ILanes<V> => V.Count == 8;

    // Here and in a tile, what lies over the edge holds other numbers, whose sums are thrown away.
    [MethodImpl(Simd.Hot)]
    private void FillStrip<V>(int j, int start, int length, ref double strip)
        where V : struct, ILanes<V>
    {
        int width = 3 * V.Count;
        if (shape is not ProductShape.Plain)
        {
            int rows = Math.Min(width, right.Rows - j);
            Transposition.Copy(ref right[j, start], right.Stride, rows, length, ref strip, width);
            return;
        }

        ref double from = ref right[start, j];
        for (nint k = 0, at = 0, end = length * width; at < end; k += right.Stride, at += width)
        {
            V.Store(V.Load(in from, k), ref strip, at);
            V.Store(V.Load(in from, k + V.Count), ref strip, at + V.Count);
            V.Store(V.Load(in from, k + 2 * V.Count), ref strip, at + 2 * V.Count);
        }
    }

    [MethodImpl(Simd.Hot)]
    private void FillTile<V>(int i, int start, int length, ref double strip, ref double tile)
        where V : struct, ILanes<V>
    {
        ref double a0 = ref RowOf(left, i, start);
        ref double a1 = ref RowOf(left, i + 1, start);
        ref double a2 = ref RowOf(left, i + 2, start);
        ref double a3 = ref RowOf(left, i + 3, start);
        ref double a4 = ref RowOf(left, i + 4, start);
        ref double a5 = ref RowOf(left, i + 5, start);
        ref double a6 = ref RowOf(left, i + 6, start);
        ref double a7 = ref RowOf(left, i + 7, start);
        TileRow<V> s0 = default;
        TileRow<V> s1 = default;
        TileRow<V> s2 = default;
        TileRow<V> s3 = default;
        TileRow<V> s4 = default;
        TileRow<V> s5 = default;
        TileRow<V> s6 = default;
        TileRow<V> s7 = default;
        for (nint k = 0; k < length; k++, strip = ref Unsafe.Add(ref strip, 3 * V.Count))
        {
            V x = V.Load(in strip, 0);
            V y = V.Load(in strip, V.Count);
            V z = V.Load(in strip, 2 * V.Count);
            s0.Add(Unsafe.Add(ref a0, k), x, y, z);
            s1.Add(Unsafe.Add(ref a1, k), x, y, z);
            s2.Add(Unsafe.Add(ref a2, k), x, y, z);
            s3.Add(Unsafe.Add(ref a3, k), x, y, z);
            if (HasManyRegisters<V>())
            {
                s4.Add(Unsafe.Add(ref a4, k), x, y, z);
                s5.Add(Unsafe.Add(ref a5, k), x, y, z);
                s6.Add(Unsafe.Add(ref a6, k), x, y, z);
                s7.Add(Unsafe.Add(ref a7, k), x, y, z);
            }
        }

        s0.Store(ref tile, 0);
        s1.Store(ref tile, 1);
        s2.Store(ref tile, 2);
        s3.Store(ref tile, 3);
        if (HasManyRegisters<V>())
        {
            s4.Store(ref tile, 4);
            s5.Store(ref tile, 5);
            s6.Store(ref tile, 6);
            s7.Store(ref tile, 7);
        }
    }

    [MethodImpl(Simd.Hot)]
    private void AddToSum<V>(ref double tile, int i, int j, int height)
        where V : struct, ILanes<V>
    {
        int columns = Math.Min(3 * V.Count, ProductColumns - j);
        for (int row = 0; row < height && i + row < left.Rows; row++)
        {
            ref double from = ref Unsafe.Add(ref tile, 3 * row * V.Count);
            ref double to = ref sum[i + row, j];
            int column = 0;
            for (; column + V.Count <= columns; column += V.Count)
            {
                V.Store(V.MultiplyAdd(V.Load(in from, column), factor, V.Load(in to, column)), ref to, column);
            }

            for (; column < columns; column++)
            {
                Unsafe.Add(ref to, column) += factor * Unsafe.Add(ref from, column);
            }
        }
    }

    [MethodImpl(Simd.Inline)]
    private static ref double RowOf(in Matrix matrix, int row, int start) =>
        ref matrix[Math.Min(row, matrix.Rows - 1), start];

    /// <summary>The running sums of one left row with a strip of right rows.</summary>
    private struct TileRow<V>
        where V : struct, ILanes<V>
    {
        private V first;
        private V second;
        private V third;

        [MethodImpl(Simd.Inline)]
        public void Add(V a, V x, V y, V z)
        {
            first = V.MultiplyAdd(a, x, first);
            second = V.MultiplyAdd(a, y, second);
            third = V.MultiplyAdd(a, z, third);
        }

        [MethodImpl(Simd.Inline)]
        public readonly void Store(ref double tile, int row)
        {
            V.Store(first, ref tile, 3 * row * V.Count);
            V.Store(second, ref tile, (3 * row + 1) * V.Count);
            V.Store(third, ref tile, (3 * row + 2) * V.Count);
        }
    }
}
