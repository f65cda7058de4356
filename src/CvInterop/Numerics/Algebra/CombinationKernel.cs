using System.Runtime.CompilerServices;

namespace CvInterop.Numerics;

/// <summary>sum += factor * one combination of rows. Four vectors of it stay in registers while all the rows pass.</summary>
internal readonly ref struct CombinationKernel(
    ReadOnlySpan<double> coefficients,
    Matrix rows,
    Span<double> sum,
    double factor
) : IKernel
{
    private readonly ReadOnlySpan<double> coefficients = coefficients;
    private readonly Span<double> sum = sum;

    [MethodImpl(Simd.Hot)]
    public void Run<V>()
        where V : struct, ILanes<V>
    {
        Cells cells = rows.Cells;
        nint stride = rows.Stride;
        Span<double> part = stackalloc double[4 * Simd.MaxLanes];
        for (int first = 0; first < sum.Length; first += 4 * V.Count)
        {
            V a = 0.0;
            V b = 0.0;
            V c = 0.0;
            V d = 0.0;
            nint at = first;
            foreach (double coefficient in coefficients)
            {
                // Past the end of a row this reads other numbers of the matrix, whose sums are thrown away.
                a = V.MultiplyAdd(cells.Load<V>(at), coefficient, a);
                b = V.MultiplyAdd(cells.Load<V>(at + V.Count), coefficient, b);
                c = V.MultiplyAdd(cells.Load<V>(at + 2 * V.Count), coefficient, c);
                d = V.MultiplyAdd(cells.Load<V>(at + 3 * V.Count), coefficient, d);
                at += stride;
            }

            V.Store(a, ref part[0], 0);
            V.Store(b, ref part[0], V.Count);
            V.Store(c, ref part[0], 2 * V.Count);
            V.Store(d, ref part[0], 3 * V.Count);
            Vectors.AddScaled(factor, part, sum.Slice(first, Math.Min(4 * V.Count, sum.Length - first)));
        }
    }
}
