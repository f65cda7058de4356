using System.Runtime.CompilerServices;

namespace CvInterop.Numerics;

/// <summary>
/// A matrix's numbers by their distance from the first, unchecked. Matrices of as many columns have the same stride,
/// so one index serves them all. In a short loop that saves more than the arithmetic costs.
/// </summary>
internal readonly ref struct Cells
{
    private readonly ref double first;

    [MethodImpl(Simd.Inline)]
    public Cells(ref double first) => this.first = ref first;

    [MethodImpl(Simd.Inline)]
    public V Load<V>(nint at)
        where V : struct, ILanes<V> => V.Load(in first, at);

    [MethodImpl(Simd.Inline)]
    public void Store<V>(nint at, V value)
        where V : struct, ILanes<V> => V.Store(value, ref first, at);
}
