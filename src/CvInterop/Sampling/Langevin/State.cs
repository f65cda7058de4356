using System.Runtime.CompilerServices;
using CvInterop.Numerics;

namespace CvInterop.Sampling;

/// <summary>A point for each chain of a group, a column each, with the potential there.</summary>
internal sealed class State
{
    public State(int chains, int dimension, bool isPreconditioned)
    {
        All = new Matrix((isPreconditioned ? 3 : 2) * dimension + 1, chains);
        (Values, Points) = (All.RowsFrom(0, 1), All.RowsFrom(1, dimension));
        Gradients = All.RowsFrom(1 + dimension, dimension);
        Whitened = All.RowsFrom(All.Rows - dimension, dimension);
    }

    /// <summary>The other matrices, one above another.</summary>
    public Matrix All { get; }

    public Matrix Values { get; }

    public Matrix Points { get; }

    public Matrix Gradients { get; }

    /// <summary>
    /// The gradients in whitened coordinates; the gradients themselves if there is no preconditioner.
    /// </summary>
    public Matrix Whitened { get; }

    /// <summary>
    /// 0 where the potential and its gradient are finite, else NaN: that is what zero times them gives.
    /// </summary>
    [MethodImpl(Simd.Inline)]
    public V ZeroIfFinite<V>(int lane)
        where V : struct, ILanes<V>
    {
        Matrix gradients = Gradients;
        V zero = Values.Load<V>(0, lane) * 0.0;
        for (int j = 0; j < gradients.Rows; j++)
        {
            zero = V.MultiplyAdd(gradients.Load<V>(j, lane), 0.0, zero);
        }

        return zero;
    }
}
