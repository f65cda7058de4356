using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using static System.Runtime.CompilerServices.MethodImplOptions;
using V = CvInterop.Numerics.Lanes256;

namespace CvInterop.Numerics;

/// <summary>4 doubles: AVX2.</summary>
[method: MethodImpl(AggressiveInlining)]
internal readonly struct Lanes256(Vector256<double> value) : ILanes<V>
{
    private readonly Vector256<double> v = value;

    public static int Count => 4;

    [MethodImpl(AggressiveInlining)]
    public static implicit operator V(double x) => new(Vector256.Create(x));

    [MethodImpl(AggressiveInlining)]
    public static V operator +(V a, V b) => new(a.v + b.v);

    [MethodImpl(AggressiveInlining)]
    public static V operator -(V a, V b) => new(a.v - b.v);

    [MethodImpl(AggressiveInlining)]
    public static V operator *(V a, V b) => new(a.v * b.v);

    [MethodImpl(AggressiveInlining)]
    public static V operator /(V a, V b) => new(a.v / b.v);

    [MethodImpl(AggressiveInlining)]
    public static V operator &(V a, V b) => new(a.v & b.v);

    [MethodImpl(AggressiveInlining)]
    public static V operator |(V a, V b) => new(a.v | b.v);

    [MethodImpl(AggressiveInlining)]
    public static V operator ^(V a, V b) => new(a.v ^ b.v);

    [MethodImpl(AggressiveInlining)]
    public static V operator <<(V a, int bits) => new(a.v << bits);

    [MethodImpl(AggressiveInlining)]
    public static V operator >>>(V a, int bits) => new(a.v >>> bits);

    [MethodImpl(AggressiveInlining)]
    public static V Sqrt(V a) => new(Vector256.Sqrt(a.v));

    [MethodImpl(AggressiveInlining)]
    public static V AtLeast(V bound, V a) => new(Vector256.MaxNative(bound.v, a.v));

    [MethodImpl(AggressiveInlining)]
    public static V AtMost(V bound, V a) => new(Vector256.MinNative(bound.v, a.v));

    [MethodImpl(AggressiveInlining)]
    public static double Sum(V a) => Vector256.Sum(a.v);

    [MethodImpl(AggressiveInlining)]
    public static double First(V a) => a.v.ToScalar();

    [MethodImpl(AggressiveInlining)]
    public static V Load(ref readonly double source, nint offset) =>
        new(Vector256.LoadUnsafe(in source, (nuint)offset));

    [MethodImpl(AggressiveInlining)]
    public static void Store(V a, ref double destination, nint offset) =>
        a.v.StoreUnsafe(ref destination, (nuint)offset);

    [MethodImpl(AggressiveInlining)]
    public static V MultiplyAdd(V a, V b, V c) => new(Vector256.MultiplyAddEstimate(a.v, b.v, c.v));

    [MethodImpl(AggressiveInlining)]
    public static V AddBits(V a, V b) => new((a.v.AsInt64() + b.v.AsInt64()).AsDouble());

    [MethodImpl(AggressiveInlining)]
    public static V IfLess(V a, V b, V then, V otherwise) =>
        new(Vector256.ConditionalSelect(Vector256.LessThan(a.v, b.v), then.v, otherwise.v));
}
