using System.Runtime.CompilerServices;

namespace CvInterop.Numerics;

/// <summary>
/// Minus the log likelihood of one observation, as a function of its margin t, in the form
/// <c>direct + ln(1 + excess / divisor)</c>. A sum of such losses needs just one logarithm, of a running product.
/// </summary>
internal interface ILoss
{
    /// <summary>How many factors divisor + excess can be multiplied without overflow.</summary>
    static abstract int FactorsPerLogarithm { get; }

    /// <summary>A margin at which the loss and its slope vanish, for rows that only pad a vector.</summary>
    static abstract double IdleMargin { get; }

    /// <summary>Returns the slope of the loss. A NaN margin gives a NaN loss and slope.</summary>
    static abstract V Evaluate<V>(V margin, out V direct, out V excess, out V divisor)
        where V : struct, ILanes<V>;
}

/// <summary>softplus(-t) = ln(1 + e^-t), with an absolute error under 1e-260 where it underflows.</summary>
internal readonly struct LogisticLoss : ILoss
{
    public static int FactorsPerLogarithm => 512;

    public static double IdleMargin => 1000;

    [MethodImpl(Simd.Inline)]
    public static V Evaluate<V>(V margin, out V direct, out V excess, out V divisor)
        where V : struct, ILanes<V>
    {
        excess = Exp.FractionOfNegative(LaneMath.MinusAbs(margin), out divisor);
        direct = V.AtLeast(0.0, 0.0 - margin);
        return V.IfLess(margin, 0.0, divisor, excess) / (0.0 - (divisor + excess));
    }
}

/// <summary>-ln Phi(t), for the normal distribution function Phi. Its slope is minus the inverse Mills ratio.</summary>
internal readonly struct ProbitLoss : ILoss
{
    // Further out the eleventh power would overflow, so the slope grows no more. The loss is t^2 / 2 there.
    private const double Farthest = 1e27;

    // A factor grows like 2.5 |t|, so eight of them are safe.
    public static int FactorsPerLogarithm => 8;

    public static double IdleMargin => 1000;

    [MethodImpl(Simd.Inline)]
    public static V Evaluate<V>(V margin, out V direct, out V excess, out V divisor)
        where V : struct, ILanes<V>
    {
        const double DensityAtZero = 0.3989422804014327;
        V exponent = margin * margin * -0.5;
        V decay = Exp.FractionOfNegative(exponent, out V scale);
        ScaledTail(V.AtMost(Farthest, LaneMath.Abs(margin)), out V p, out V q);

        // The tail's mass is decay p / (scale q). On the right Phi is 1 less that. On the left it is that, and the
        // exponential goes into the direct part, where it cannot underflow.
        V tail = decay * p;
        V reciprocal = 1.0 / V.IfLess(margin, 0.0, p, scale * q - tail);
        direct = V.IfLess(margin, 0.0, 0.0 - exponent, 0.0);
        excess = V.IfLess(margin, 0.0, q - p, tail) * reciprocal;
        divisor = 1.0;
        return V.IfLess(margin, 0.0, 1.0, decay) * (q * -DensityAtZero) * reciprocal;
    }

    /// <summary>Phi(-a) e^(a^2 / 2) = p / q for a &gt;= 0: a minimax fit with a relative error of 1e-17.</summary>
    [MethodImpl(Simd.Inline)]
    public static void ScaledTail<V>(V a, out V p, out V q)
        where V : struct, ILanes<V>
    {
        p = V.MultiplyAdd(a, 3.3082603439678604e-07, 9.710377715135177e-06);
        q = V.MultiplyAdd(V.MultiplyAdd(a, 8.292578918030318e-07, 2.434030733810463e-05), a, 0.00035487560831643004);
        p = Horner(p, a, 0.00014124405840621084, 0.0013197862586303971, 0.008696293186982517);
        q = Horner(q, a, 0.003332553859693231, 0.02215076222132949, 0.10857284046558037);
        p = Horner(p, a, 0.0420139310546686, 0.15040925003249742, 0.3942250201937332);
        q = Horner(q, a, 0.39811865241082517, 1.0871158881016418, 2.1584010351053373);
        p = Horner(p, a, 0.7266730064732032, 0.8575720720483332, 0.5);
        q = Horner(q, a, 2.958452817440108, 2.513028704899533, 1.0);
    }

    /// <summary>Three more steps of Horner's scheme. Two polynomials that take turns keep the processor busy.</summary>
    [MethodImpl(Simd.Inline)]
    private static V Horner<V>(V sum, V x, double c2, double c1, double c0)
        where V : struct, ILanes<V> => V.MultiplyAdd(V.MultiplyAdd(V.MultiplyAdd(sum, x, c2), x, c1), x, c0);
}

/// <summary>Phi(-|x|), the smaller tail of the normal distribution, for |x| up to 30.</summary>
internal readonly struct NormalTail : ILaneFunction
{
    [MethodImpl(Simd.Inline)]
    public static V Of<V>(V x)
        where V : struct, ILanes<V>
    {
        V decay = Exp.FractionOfNegative(x * x * -0.5, out V scale);
        ProbitLoss.ScaledTail(LaneMath.Abs(x), out V p, out V q);
        return decay * p / (scale * q);
    }
}

/// <summary>t^2 / 2.</summary>
internal readonly struct SquaredLoss : ILoss
{
    public static int FactorsPerLogarithm => 512;

    public static double IdleMargin => 0;

    [MethodImpl(Simd.Inline)]
    public static V Evaluate<V>(V margin, out V direct, out V excess, out V divisor)
        where V : struct, ILanes<V>
    {
        direct = margin * margin * 0.5;
        excess = 0.0;
        divisor = 1.0;
        return margin;
    }
}

/// <summary>ln(1 + e^x).</summary>
internal readonly struct Softplus : ILaneFunction
{
    [MethodImpl(Simd.Inline)]
    public static V Of<V>(V x)
        where V : struct, ILanes<V> => V.AtLeast(0.0, x) + Log.OfOnePlus(Exp.Of(LaneMath.MinusAbs(x)));
}

/// <summary>ln Phi(x), with an absolute error under 1e-260 where it underflows.</summary>
internal readonly struct LogNormalCdf : ILaneFunction
{
    [MethodImpl(Simd.Inline)]
    public static V Of<V>(V x)
        where V : struct, ILanes<V>
    {
        ProbitLoss.Evaluate(LaneMath.Clamp<V>(x, -1e200, 1e200), out V direct, out V excess, out V divisor);
        return 0.0 - direct - Log.OfOnePlus(excess / divisor);
    }
}
