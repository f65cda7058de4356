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

    /// <summary>Adds the losses of some margins, and returns their slopes.</summary>
    [MethodImpl(Simd.Inline)]
    public V Add<TLoss>(V margins)
        where TLoss : ILoss
    {
        V slopes = TLoss.Evaluate(margins, out V direct, out V excess, out V divisor);
        Sum += direct;
        Product = V.MultiplyAdd(Product, divisor + excess, Divisor * excess);
        Divisor *= divisor;
        return slopes;
    }
}
