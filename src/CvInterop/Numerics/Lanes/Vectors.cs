using System.Runtime.CompilerServices;

namespace CvInterop.Numerics;

/// <summary>
/// The few vector operations of the pass over the draws. TensorPrimitives has them too, but would run unoptimised
/// for the whole of a short call.
/// </summary>
internal static class Vectors
{
    [MethodImpl(Simd.Inline)]
    public static double Sum(ReadOnlySpan<double> values)
    {
        int whole = values.Length - values.Length % Simd.MaxLanes;
        double sum = whole > 0 ? SumOfVectors(values[..whole]) : 0;
        foreach (double value in values[whole..])
        {
            sum += value;
        }

        return sum;
    }

    /// <summary>result = left * right. The result may be one of the operands, here and below.</summary>
    [MethodImpl(Simd.Hot)]
    public static void Multiply(ReadOnlySpan<double> left, ReadOnlySpan<double> right, Span<double> result) =>
        Simd.Run(new TernaryKernel<Product>(left, right, left, 0, result));

    /// <summary>result = left * right + addend.</summary>
    [MethodImpl(Simd.Hot)]
    public static void MultiplyAdd(
        ReadOnlySpan<double> left,
        ReadOnlySpan<double> right,
        ReadOnlySpan<double> addend,
        Span<double> result
    ) => Simd.Run(new TernaryKernel<ProductPlus>(left, right, addend, 0, result));

    /// <summary>sum += factor * values.</summary>
    [MethodImpl(Simd.Hot)]
    public static void AddScaled(double factor, ReadOnlySpan<double> values, Span<double> sum) =>
        Simd.Run(new TernaryKernel<ScaledPlus>(values, values, sum, factor, sum));

    /// <summary>result = values + shift.</summary>
    [MethodImpl(Simd.Hot)]
    public static void Shift(ReadOnlySpan<double> values, double shift, Span<double> result) =>
        Simd.Run(new TernaryKernel<Shifted>(values, values, values, shift, result));

    /// <summary>result = factor * values.</summary>
    [MethodImpl(Simd.Hot)]
    public static void Scale(ReadOnlySpan<double> values, double factor, Span<double> result) =>
        Simd.Run(new TernaryKernel<Scaled>(values, values, values, factor, result));

    [MethodImpl(Simd.Hot)]
    public static double Dot(ReadOnlySpan<double> left, ReadOnlySpan<double> right)
    {
        double sum = 0;
        Simd.Run(new DotKernel(left, right[..left.Length], ref sum));
        return sum;
    }

    /// <summary>result = the sum of each coefficient times its row.</summary>
    public static void Combine(ReadOnlySpan<double> coefficients, Matrix rows, Span<double> result)
    {
        result.Clear();
        AddCombination(coefficients, rows, result, 1);
    }

    /// <summary>sum += factor * the sum of each coefficient times its row.</summary>
    [MethodImpl(Simd.Hot)]
    public static void AddCombination(ReadOnlySpan<double> coefficients, Matrix rows, Span<double> sum, double factor)
    {
        if (!coefficients.IsEmpty)
        {
            Simd.Run(new CombinationKernel(coefficients, rows.Slice(..coefficients.Length, ..sum.Length), sum, factor));
        }
    }

    /// <summary>Subtracts the mean from the values, and returns it.</summary>
    public static double Centre(Span<double> values)
    {
        double mean = Sum(values) / values.Length;
        Shift(values, -mean, values);
        return mean;
    }

    /// <summary>Scales the values to a mean square of 1, unless all are zero, and returns the root of the one they had.</summary>
    public static double Normalise(Span<double> values)
    {
        double size = Math.Sqrt(Dot(values, values) / values.Length);
        Scale(values, size > 0 ? 1 / size : 0, values);
        return size;
    }

    [MethodImpl(Simd.Hot)]
    private static double SumOfVectors(ReadOnlySpan<double> values)
    {
        double sum = 0;
        Simd.Run(new SumKernel(values, ref sum));
        return sum;
    }

    private interface ITernary
    {
        static abstract V Of<V>(V a, V b, V c, V scalar)
            where V : struct, ILanes<V>;
    }

    private readonly struct Product : ITernary
    {
        [MethodImpl(Simd.Inline)]
        public static V Of<V>(V a, V b, V c, V scalar)
            where V : struct, ILanes<V> => a * b;
    }

    private readonly struct ProductPlus : ITernary
    {
        [MethodImpl(Simd.Inline)]
        public static V Of<V>(V a, V b, V c, V scalar)
            where V : struct, ILanes<V> => V.MultiplyAdd(a, b, c);
    }

    private readonly struct ScaledPlus : ITernary
    {
        [MethodImpl(Simd.Inline)]
        public static V Of<V>(V a, V b, V c, V scalar)
            where V : struct, ILanes<V> => V.MultiplyAdd(a, scalar, c);
    }

    private readonly struct Scaled : ITernary
    {
        [MethodImpl(Simd.Inline)]
        public static V Of<V>(V a, V b, V c, V scalar)
            where V : struct, ILanes<V> => a * scalar;
    }

    private readonly struct Shifted : ITernary
    {
        [MethodImpl(Simd.Inline)]
        public static V Of<V>(V a, V b, V c, V scalar)
            where V : struct, ILanes<V> => a + scalar;
    }

    private readonly ref struct TernaryKernel<T>(
        ReadOnlySpan<double> a,
        ReadOnlySpan<double> b,
        ReadOnlySpan<double> c,
        double scalar,
        Span<double> result
    ) : IKernel
        where T : ITernary
    {
        private readonly ReadOnlySpan<double> a = a[..result.Length];
        private readonly ReadOnlySpan<double> b = b[..result.Length];
        private readonly ReadOnlySpan<double> c = c[..result.Length];
        private readonly Span<double> result = result;

        [MethodImpl(Simd.Inline)]
        public void Run<V>()
            where V : struct, ILanes<V>
        {
            ref double x = ref Simd.Start(a);
            ref double y = ref Simd.Start(b);
            ref double z = ref Simd.Start(c);
            ref double to = ref Simd.Start(result);
            V broadcast = scalar;
            int i = 0;
            for (int last = result.Length - V.Count; i <= last; i += V.Count)
            {
                V.Store(T.Of(V.Load(in x, i), V.Load(in y, i), V.Load(in z, i), broadcast), ref to, i);
            }

            for (; i < result.Length; i++)
            {
                result[i] = V.First(T.Of<V>(a[i], b[i], c[i], broadcast));
            }
        }
    }

    private readonly ref struct DotKernel : IKernel
    {
        private readonly ReadOnlySpan<double> left;
        private readonly ReadOnlySpan<double> right;
        private readonly ref double sum;

        public DotKernel(ReadOnlySpan<double> left, ReadOnlySpan<double> right, ref double sum)
        {
            this.left = left;
            this.right = right;
            this.sum = ref sum;
        }

        [MethodImpl(Simd.Inline)]
        public void Run<V>()
            where V : struct, ILanes<V>
        {
            ref double x = ref Simd.Start(left);
            ref double y = ref Simd.Start(right);
            V first = 0.0;
            V second = 0.0;
            V third = 0.0;
            V fourth = 0.0;
            int i = 0;
            for (int last = left.Length - 4 * V.Count; i <= last; i += 4 * V.Count)
            {
                first = V.MultiplyAdd(V.Load(in x, i), V.Load(in y, i), first);
                second = V.MultiplyAdd(V.Load(in x, i + V.Count), V.Load(in y, i + V.Count), second);
                third = V.MultiplyAdd(V.Load(in x, i + 2 * V.Count), V.Load(in y, i + 2 * V.Count), third);
                fourth = V.MultiplyAdd(V.Load(in x, i + 3 * V.Count), V.Load(in y, i + 3 * V.Count), fourth);
            }

            while (i + V.Count <= left.Length)
            {
                first = V.MultiplyAdd(V.Load(in x, i), V.Load(in y, i), first);
                i += V.Count;
            }

            double total = V.Sum(first + second + (third + fourth));
            for (; i < left.Length; i++)
            {
                total += left[i] * right[i];
            }

            sum = total;
        }
    }

    private readonly ref struct SumKernel : IKernel
    {
        private readonly ReadOnlySpan<double> values;
        private readonly ref double sum;

        public SumKernel(ReadOnlySpan<double> values, ref double sum)
        {
            this.values = values;
            this.sum = ref sum;
        }

        [MethodImpl(Simd.Inline)]
        public void Run<V>()
            where V : struct, ILanes<V>
        {
            ref double first = ref Simd.Start(values);
            V a = 0.0;
            V b = 0.0;
            V c = 0.0;
            V d = 0.0;
            nint i = 0;
            for (nint last = values.Length - 4 * V.Count; i <= last; i += 4 * V.Count)
            {
                a += V.Load(in first, i);
                b += V.Load(in first, i + V.Count);
                c += V.Load(in first, i + 2 * V.Count);
                d += V.Load(in first, i + 3 * V.Count);
            }

            for (; i < values.Length; i += V.Count)
            {
                a += V.Load(in first, i);
            }

            sum = V.Sum(a + b + (c + d));
        }
    }
}
