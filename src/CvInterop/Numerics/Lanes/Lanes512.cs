using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using static System.Runtime.CompilerServices.MethodImplOptions;
using V = CvInterop.Numerics.Lanes512;

namespace CvInterop.Numerics;

/// <summary>8 doubles: AVX-512.</summary>
[method: MethodImpl(AggressiveInlining)]
internal readonly struct Lanes512(Vector512<double> value) : ILanes<V>
{
    private readonly Vector512<double> v = value;

    public static int Count => 8;

    [MethodImpl(AggressiveInlining)]
    public static implicit operator V(double x) => new(Vector512.Create(x));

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
    public static V Sqrt(V a) => new(Vector512.Sqrt(a.v));

    [MethodImpl(AggressiveInlining)]
    public static V AtLeast(V bound, V a) => new(Vector512.MaxNative(bound.v, a.v));

    [MethodImpl(AggressiveInlining)]
    public static V AtMost(V bound, V a) => new(Vector512.MinNative(bound.v, a.v));

    [MethodImpl(AggressiveInlining)]
    public static double First(V a) => a.v.ToScalar();

    [MethodImpl(AggressiveInlining)]
    public static V Load(ref readonly double source, nint offset) =>
        new(Vector512.LoadUnsafe(in source, (nuint)offset));

    [MethodImpl(AggressiveInlining)]
    public static void Store(V a, ref double destination, nint offset) =>
        a.v.StoreUnsafe(ref destination, (nuint)offset);

    [MethodImpl(AggressiveInlining)]
    public static V MultiplyAdd(V a, V b, V c) => new(Vector512.MultiplyAddEstimate(a.v, b.v, c.v));

    [MethodImpl(AggressiveInlining)]
    public static V AddBits(V a, V b) => new((a.v.AsInt64() + b.v.AsInt64()).AsDouble());

    [MethodImpl(AggressiveInlining)]
    public static V IfLess(V a, V b, V then, V otherwise) =>
        new(Vector512.ConditionalSelect(Vector512.LessThan(a.v, b.v), then.v, otherwise.v));

    /// <summary>Folds the halves together, which takes half the instructions of the library's sum.</summary>
    [MethodImpl(AggressiveInlining)]
    public static double Sum(V a)
    {
        Vector256<double> half = a.v.GetLower() + a.v.GetUpper();
        return Vector128.Sum(half.GetLower() + half.GetUpper());
    }
}
