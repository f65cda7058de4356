using System.Runtime.CompilerServices;
using CvInterop.Numerics;

namespace CvInterop.Sampling;

/// <summary>A position with its momentum, and the potential there. Each vector is a matrix of one row.</summary>
internal sealed class PhasePoint
{
    // Fields, since the hot loops would copy a property's matrix at each use.
    public readonly Matrix Position;
    public readonly Matrix Gradient;

    /// <summary>The gradient in the metric's whitened coordinates.</summary>
    public readonly Matrix Whitened;

    /// <summary>In whitened coordinates, where it is standard normal and equals the velocity.</summary>
    public readonly Matrix Momentum;

    /// <summary>The other matrices, one above another, and a last row for the potential.</summary>
    public readonly Matrix All;

    public PhasePoint(int dimension)
    {
        All = new Matrix(5, dimension);
        Position = All.RowsFrom(0, 1);
        Gradient = All.RowsFrom(1, 1);
        Whitened = All.RowsFrom(2, 1);
        Momentum = All.RowsFrom(3, 1);
    }

    public ref double Potential => ref All[All.Rows - 1, 0];

    public bool IsFinite => double.IsFinite(Potential) && Require.IndexOfNonFinite(Gradient[0]) < 0;

    [MethodImpl(Simd.Inline)]
    public void CopyTo(PhasePoint other) => All.Flat.CopyTo(other.All.Flat);

    /// <summary>The Hamiltonian: U + |momentum|^2 / 2.</summary>
    [MethodImpl(Simd.Inline)]
    public double Energy<V>()
        where V : struct, ILanes<V>
    {
        V squares = 0.0;
        Cells momenta = Momentum.Cells;
        for (nint j = 0, end = Momentum.Columns; j < end; j += V.Count)
        {
            V momentum = momenta.Load<V>(j);
            squares = V.MultiplyAdd(momentum, momentum, squares);
        }

        return Potential + V.Sum(squares) / 2;
    }

    /// <summary>Lets the force act on the momentum for a time. No coordinate changes by more than the limit.</summary>
    [MethodImpl(Simd.Inline)]
    public void Kick<V>(double time, double limit)
        where V : struct, ILanes<V>
    {
        Cells whitened = Whitened.Cells;
        Cells momenta = Momentum.Cells;
        for (nint j = 0, end = Momentum.Columns; j < end; j += V.Count)
        {
            V change = LaneMath.Clamp<V>(whitened.Load<V>(j) * -time, -limit, limit);
            momenta.Store(j, momenta.Load<V>(j) + change);
        }
    }
}
