using System.Runtime.CompilerServices;

namespace CvInterop.Numerics;

/// <summary>A sum of losses in each lane, as Sum + ln(1 + Product / Divisor), which keeps the digits of tiny ones.</summary>
internal struct RunningLoss<V>
    where V : struct, ILanes<V>
{
    public V Sum;
    public V Product;
    public V Divisor;

    public static RunningLoss<V> Zero
    {
        [MethodImpl(Simd.Inline)]
        get =>
            new()
            {
                Sum = 0.0,
                Product = 0.0,
                Divisor = 1.0,
            };
    }

    [MethodImpl(Simd.Inline)]
    public static RunningLoss<V> Joined(RunningLoss<LanePair<V>> pair)
    {
        var joined = new RunningLoss<V>
        {
            Sum = pair.Sum.Left,
            Product = pair.Product.Left,
            Divisor = pair.Divisor.Left,
        };
        joined.Add(pair.Sum.Right, pair.Product.Right, pair.Divisor.Right);
        return joined;
    }

    /// <summary>Adds the losses of a vector of margins, and leaves their slopes in their place.</summary>
    [MethodImpl(Simd.Inline)]
    public void Add<TLoss>(ref double margins, nint at)
        where TLoss : ILoss
    {
        V.Store(TLoss.Evaluate(V.Load(in margins, at), out V direct, out V excess, out V divisor), ref margins, at);
        Add(direct, excess, divisor);
    }

    [MethodImpl(Simd.Inline)]
    private void Add(V direct, V excess, V divisor)
    {
        Sum += direct;
        Product = V.MultiplyAdd(Product, divisor + excess, Divisor * excess);
        Divisor *= divisor;
    }
}
