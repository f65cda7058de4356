using System.Runtime.CompilerServices;

namespace CvInterop.Numerics;

/// <summary>
/// Two vectors as one. A long formula is one chain of operations that each wait for the last; on a pair, two such
/// chains alternate, and the processor has work while it waits.
/// </summary>
[method: MethodImpl(Simd.Inline)]
internal readonly struct LanePair<V>(V left, V right) : ILanes<LanePair<V>>
    where V : struct, ILanes<V>
{
    public readonly V Left = left;
    public readonly V Right = right;

    public static int Count => 2 * V.Count;

    [MethodImpl(Simd.Inline)]
    public static implicit operator LanePair<V>(double x) => new(x, x);

    [MethodImpl(Simd.Inline)]
    public static LanePair<V> operator +(LanePair<V> a, LanePair<V> b) => new(a.Left + b.Left, a.Right + b.Right);

    [MethodImpl(Simd.Inline)]
    public static LanePair<V> operator -(LanePair<V> a, LanePair<V> b) => new(a.Left - b.Left, a.Right - b.Right);

    [MethodImpl(Simd.Inline)]
    public static LanePair<V> operator *(LanePair<V> a, LanePair<V> b) => new(a.Left * b.Left, a.Right * b.Right);

    [MethodImpl(Simd.Inline)]
    public static LanePair<V> operator /(LanePair<V> a, LanePair<V> b) => new(a.Left / b.Left, a.Right / b.Right);

    [MethodImpl(Simd.Inline)]
    public static LanePair<V> operator &(LanePair<V> a, LanePair<V> b) => new(a.Left & b.Left, a.Right & b.Right);

    [MethodImpl(Simd.Inline)]
    public static LanePair<V> operator |(LanePair<V> a, LanePair<V> b) => new(a.Left | b.Left, a.Right | b.Right);

    [MethodImpl(Simd.Inline)]
    public static LanePair<V> operator ^(LanePair<V> a, LanePair<V> b) => new(a.Left ^ b.Left, a.Right ^ b.Right);

    [MethodImpl(Simd.Inline)]
    public static LanePair<V> operator <<(LanePair<V> a, int bits) => new(a.Left << bits, a.Right << bits);

    [MethodImpl(Simd.Inline)]
    public static LanePair<V> operator >>>(LanePair<V> a, int bits) => new(a.Left >>> bits, a.Right >>> bits);

    [MethodImpl(Simd.Inline)]
    public static LanePair<V> Sqrt(LanePair<V> a) => new(V.Sqrt(a.Left), V.Sqrt(a.Right));

    [MethodImpl(Simd.Inline)]
    public static LanePair<V> AtLeast(LanePair<V> bound, LanePair<V> a) =>
        new(V.AtLeast(bound.Left, a.Left), V.AtLeast(bound.Right, a.Right));

    [MethodImpl(Simd.Inline)]
    public static LanePair<V> AtMost(LanePair<V> bound, LanePair<V> a) =>
        new(V.AtMost(bound.Left, a.Left), V.AtMost(bound.Right, a.Right));

    [MethodImpl(Simd.Inline)]
    public static LanePair<V> MultiplyAdd(LanePair<V> a, LanePair<V> b, LanePair<V> c) =>
        new(V.MultiplyAdd(a.Left, b.Left, c.Left), V.MultiplyAdd(a.Right, b.Right, c.Right));

    [MethodImpl(Simd.Inline)]
    public static LanePair<V> AddBits(LanePair<V> a, LanePair<V> b) =>
        new(V.AddBits(a.Left, b.Left), V.AddBits(a.Right, b.Right));

    [MethodImpl(Simd.Inline)]
    public static LanePair<V> IfLess(LanePair<V> a, LanePair<V> b, LanePair<V> then, LanePair<V> otherwise) =>
        new(
            V.IfLess(a.Left, b.Left, then.Left, otherwise.Left),
            V.IfLess(a.Right, b.Right, then.Right, otherwise.Right)
        );

    [MethodImpl(Simd.Inline)]
    public static double First(LanePair<V> a) => V.First(a.Left);

    [MethodImpl(Simd.Inline)]
    public static double Sum(LanePair<V> a) => V.Sum(a.Left + a.Right);

    [MethodImpl(Simd.Inline)]
    public static LanePair<V> Load(ref readonly double source, nint offset) =>
        new(V.Load(in source, offset), V.Load(in source, offset + V.Count));

    [MethodImpl(Simd.Inline)]
    public static void Store(LanePair<V> a, ref double destination, nint offset)
    {
        V.Store(a.Left, ref destination, offset);
        V.Store(a.Right, ref destination, offset + V.Count);
    }
}
