using System.Runtime.CompilerServices;

namespace CvInterop.Numerics;

/// <summary>
/// Minus the log likelihood of one observation, as a function of its margin t, in the form
/// <c>direct + ln(1 + excess)</c>. A sum of such losses needs just one logarithm, of a running product.
/// </summary>
internal interface ILoss
{
    /// <summary>How many factors 1 + excess can be multiplied without overflow.</summary>
    static abstract int FactorsPerLogarithm { get; }

    /// <summary>A margin at which the loss and its slope vanish, for rows that only pad a vector.</summary>
    static abstract double IdleMargin { get; }

    /// <summary>Returns the slope of the loss. A NaN margin gives a NaN loss and slope.</summary>
    static abstract V Evaluate<V>(V margin, out V direct, out V excess)
        where V : struct, ILanes<V>;
}

/// <summary>softplus(-t) = ln(1 + e^-t), with an absolute error under 1e-260 where it underflows.</summary>
internal readonly struct LogisticLoss : ILoss
{
    public static int FactorsPerLogarithm => 512;

    public static double IdleMargin => 1000;

    [MethodImpl(Simd.Inline)]
    public static V Evaluate<V>(V margin, out V direct, out V excess)
        where V : struct, ILanes<V>
    {
        V decay = Exp.OfNegative(LaneMath.MinusAbs(margin));
        direct = V.AtLeast(0.0, 0.0 - margin);
        excess = decay;
        return V.IfLess(margin, 0.0, 1.0, decay) / (-1.0 - decay);
    }
}

/// <summary>-ln Phi(t), for the normal distribution function Phi. Its slope is minus the inverse Mills ratio.</summary>
internal readonly struct ProbitLoss : ILoss
{
    // A factor grows like 2.5 |t|, so eight of them are safe up to |t| = 1e37.
    public static int FactorsPerLogarithm => 8;

    public static double IdleMargin => 1000;

    [MethodImpl(Simd.Inline)]
    public static V Evaluate<V>(V margin, out V direct, out V excess)
        where V : struct, ILanes<V>
    {
        const double DensityAtZero = 0.3989422804014327;
        V exponent = margin * margin * -0.5;
        V decay = Exp.OfNegative(exponent);
        V scaledTail = ScaledTail(LaneMath.Abs(margin));

        // On the left, Phi = decay * scaledTail and the decay goes into the direct part, where it cannot underflow.
        V tail = decay * scaledTail;
        V reciprocal = 1.0 / V.IfLess(margin, 0.0, scaledTail, 1.0 - tail);
        direct = V.IfLess(margin, 0.0, 0.0 - exponent, 0.0);
        excess = V.IfLess(margin, 0.0, 1.0 - scaledTail, tail) * reciprocal;
        return V.IfLess(margin, 0.0, 1.0, decay) * -DensityAtZero * reciprocal;
    }

    /// <summary>Phi(-a) e^(a^2 / 2) for a &gt;= 0, as a polynomial in (a - 5) / (a + 5), over a + 5.</summary>
    [MethodImpl(Simd.Inline)]
    private static V ScaledTail<V>(V a)
        where V : struct, ILanes<V>
    {
        V reciprocal = 1.0 / (a + 5.0);
        V u = (a - 5.0) * reciprocal, u2 = u * u, u4 = u2 * u2;
        V sum = LaneMath.Cubic(
            u, u2, 9.268659037027118e-09, 1.322102962781694e-09, -7.842796363635921e-10, -1.4191921893580604e-10);
        sum = V.MultiplyAdd(sum, u4, LaneMath.Cubic(
            u, u2, 4.334561019475754e-07, 3.87533092243584e-08, -6.740161179772032e-08, -7.068045653980906e-09));
        sum = V.MultiplyAdd(sum, u4, LaneMath.Cubic(
            u, u2, 1.6680843519640492e-05, 3.979457180792049e-06, -2.768861633372941e-06, -3.337060350835977e-07));
        sum = V.MultiplyAdd(sum, u4, LaneMath.Cubic(
            u, u2, -0.0007978694284287862, 0.0005448989774454366, -5.9375585163440916e-05, -4.976236467507681e-05));
        sum = V.MultiplyAdd(sum, u4, LaneMath.Cubic(
            u, u2, 0.16502036617018967, -0.06911863870695671, 0.02079506680331947, -0.002993376760347635));
        sum = V.MultiplyAdd(sum, u4, LaneMath.Cubic(
            u, u2, 0.769193049750063, -0.6653825028900568, 0.49530561596998063, -0.31353315667128584));
        return sum * reciprocal;
    }
}

/// <summary>t^2 / 2.</summary>
internal readonly struct SquaredLoss : ILoss
{
    public static int FactorsPerLogarithm => 512;

    public static double IdleMargin => 0;

    [MethodImpl(Simd.Inline)]
    public static V Evaluate<V>(V margin, out V direct, out V excess)
        where V : struct, ILanes<V>
    {
        direct = margin * margin * 0.5;
        excess = 0.0;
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
        ProbitLoss.Evaluate(V.AtMost(1e200, V.AtLeast(-1e200, x)), out V direct, out V excess);
        return 0.0 - direct - Log.OfOnePlus(excess);
    }
}
