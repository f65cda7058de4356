using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using static System.Runtime.CompilerServices.MethodImplOptions;
using V = CvInterop.Numerics.Lanes128;

namespace CvInterop.Numerics;

/// <summary>2 doubles: SSE on x86, NEON on Arm.</summary>
[method: MethodImpl(AggressiveInlining)]
internal readonly struct Lanes128(Vector128<double> value) : ILanes<V>
{
    private readonly Vector128<double> v = value;

    public static int Count => 2;

    [MethodImpl(AggressiveInlining)]
    public static implicit operator V(double x) => new(Vector128.Create(x));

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
    public static V Sqrt(V a) => new(Vector128.Sqrt(a.v));

    [MethodImpl(AggressiveInlining)]
    public static V AtLeast(V bound, V a) => new(Vector128.MaxNative(bound.v, a.v));

    [MethodImpl(AggressiveInlining)]
    public static V AtMost(V bound, V a) => new(Vector128.MinNative(bound.v, a.v));

    [MethodImpl(AggressiveInlining)]
    public static double Sum(V a) => Vector128.Sum(a.v);

    [MethodImpl(AggressiveInlining)]
    public static double First(V a) => a.v.ToScalar();

    [MethodImpl(AggressiveInlining)]
    public static V Load(ref readonly double source, nint offset) =>
        new(Vector128.LoadUnsafe(in source, (nuint)offset));

    [MethodImpl(AggressiveInlining)]
    public static void Store(V a, ref double destination, nint offset) =>
        a.v.StoreUnsafe(ref destination, (nuint)offset);

    [MethodImpl(AggressiveInlining)]
    public static V MultiplyAdd(V a, V b, V c) => new(Vector128.MultiplyAddEstimate(a.v, b.v, c.v));

    [MethodImpl(AggressiveInlining)]
    public static V AddBits(V a, V b) => new((a.v.AsInt64() + b.v.AsInt64()).AsDouble());

    [MethodImpl(AggressiveInlining)]
    public static V IfLess(V a, V b, V then, V otherwise) =>
        new(Vector128.ConditionalSelect(Vector128.LessThan(a.v, b.v), then.v, otherwise.v));
}
