using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using System.Runtime.Intrinsics.X86;

namespace CvInterop.Numerics;

/// <summary>Turns the rows of a table into columns. Draws arrive a row each, and kernels want a column each.</summary>
internal static class Transposition
{
    private const int Block = 4;

    // So many rows at a time fill whole cache lines of the result, and stay in the first-level cache.
    private const int Band = 16;

    /// <summary>Unchecked. A stride is the distance from the start of one row to the start of the next.</summary>
    [MethodImpl(Simd.Hot)]
    public static void Copy(ref double from, nint fromStride, int rows, int columns, ref double to, nint toStride)
    {
        int wholeRows = Avx.IsSupported ? rows - rows % Block : 0;
        int wholeColumns = columns - columns % Block;
        for (int first = 0; first < rows; first += Band)
        {
            int end = Math.Min(first + Band, rows);
            int wholeEnd = Math.Clamp(wholeRows, first, end);
            for (nint j = 0; j < wholeColumns; j += Block)
            {
                for (nint i = first; i < wholeEnd; i += Block)
                {
                    ref double corner = ref Unsafe.Add(ref from, i * fromStride + j);
                    CopyBlock(ref corner, (nuint)fromStride, ref Unsafe.Add(ref to, j * toStride + i), (nuint)toStride);
                }
            }

            for (nint j = wholeEnd < end ? 0 : wholeColumns; j < columns; j++)
            {
                for (nint i = j < wholeColumns ? wholeEnd : first; i < end; i++)
                {
                    Unsafe.Add(ref to, j * toStride + i) = Unsafe.Add(ref from, i * fromStride + j);
                }
            }
        }
    }

    [MethodImpl(Simd.Inline)]
    private static void CopyBlock(ref double from, nuint fromStride, ref double to, nuint toStride)
    {
        const byte LowerHalves = 0x20;
        const byte UpperHalves = 0x31;
        Vector256<double> a = Vector256.LoadUnsafe(in from);
        Vector256<double> b = Vector256.LoadUnsafe(in from, fromStride);
        Vector256<double> c = Vector256.LoadUnsafe(in from, 2 * fromStride);
        Vector256<double> d = Vector256.LoadUnsafe(in from, 3 * fromStride);
        Vector256<double> evenOfAb = Avx.UnpackLow(a, b);
        Vector256<double> oddOfAb = Avx.UnpackHigh(a, b);
        Vector256<double> evenOfCd = Avx.UnpackLow(c, d);
        Vector256<double> oddOfCd = Avx.UnpackHigh(c, d);
        Avx.Permute2x128(evenOfAb, evenOfCd, LowerHalves).StoreUnsafe(ref to);
        Avx.Permute2x128(oddOfAb, oddOfCd, LowerHalves).StoreUnsafe(ref to, toStride);
        Avx.Permute2x128(evenOfAb, evenOfCd, UpperHalves).StoreUnsafe(ref to, 2 * toStride);
        Avx.Permute2x128(oddOfAb, oddOfCd, UpperHalves).StoreUnsafe(ref to, 3 * toStride);
    }
}
