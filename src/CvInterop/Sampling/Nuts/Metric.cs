using System.Runtime.CompilerServices;
using CvInterop.Numerics;

namespace CvInterop.Sampling;

/// <summary>A unit vector, and the factor by which the target is wider along it than its scales say.</summary>
internal readonly record struct PrincipalAxis(double[] Direction, double Width);

/// <summary>
/// The inverse mass matrix L L' of one chain, where L = diag(scales) (I + sum of (width - 1) v v') over some orthogonal
/// axes v. With no axes it is diagonal, with all it is dense, and a step costs in proportion to their number.
/// </summary>
internal sealed class Metric
{
    private readonly Matrix scales;
    private readonly Matrix directions;

    // Each axis's width less one. The first zero ends the axes.
    private readonly Matrix excesses;
    private readonly Matrix stretched;

    public Metric(int dimension, int mostAxes)
    {
        scales = Matrix.Create(1, dimension, (_, _) => 1);
        directions = new Matrix(mostAxes + 1, dimension);
        excesses = new Matrix(1, mostAxes + 1);
        stretched = new Matrix(1, dimension);
    }

    public ReadOnlySpan<double> Scales => scales[0];

    public Matrix[] State => [scales, directions, excesses];

    private bool HasAxes => excesses[0, 0] != 0;

    public void Set(ReadOnlySpan<double> newScales, IEnumerable<PrincipalAxis> axes)
    {
        newScales.CopyTo(scales[0]);
        excesses.Clear();
        foreach ((int index, PrincipalAxis axis) in axes.Where(axis => axis.Width != 1).Index())
        {
            axis.Direction.CopyTo(directions[index]);
            excesses[0, index] = axis.Width - 1;
        }
    }

    /// <summary>Sets the point's whitened gradient to L' times its gradient.</summary>
    [MethodImpl(Simd.Inline)]
    public void Whiten<V>(PhasePoint point)
        where V : struct, ILanes<V>
    {
        Cells scale = scales.Cells;
        Cells gradient = point.Gradient.Cells;
        Cells whitened = point.Whitened.Cells;
        for (nint j = 0, end = scales.Columns; j < end; j += V.Count)
        {
            whitened.Store(j, scale.Load<V>(j) * gradient.Load<V>(j));
        }

        if (HasAxes)
        {
            Stretch<V>(point.Whitened);
        }
    }

    /// <summary>Moves the point for a time at the velocity L times its momentum.</summary>
    [MethodImpl(Simd.Inline)]
    public void Drift<V>(PhasePoint point, double time)
        where V : struct, ILanes<V>
    {
        Cells velocity = point.Momentum.Cells;
        if (HasAxes)
        {
            point.Momentum[0].CopyTo(stretched[0]);
            Stretch<V>(stretched);
            velocity = stretched.Cells;
        }

        Cells scale = scales.Cells;
        Cells position = point.Position.Cells;
        for (nint j = 0, end = scales.Columns; j < end; j += V.Count)
        {
            V move = scale.Load<V>(j) * velocity.Load<V>(j);
            position.Store(j, V.MultiplyAdd(move, time, position.Load<V>(j)));
        }
    }

    /// <summary>In place, one axis after another, since they are orthogonal.</summary>
    [MethodImpl(Simd.Hot)]
    private void Stretch<V>(in Matrix vector)
        where V : struct, ILanes<V>
    {
        Cells entries = vector.Cells;
        nint end = vector.Columns;
        for (int axis = 0; excesses[0, axis] != 0; axis++)
        {
            Cells direction = directions.RowsFrom(axis, 1).Cells;
            V products = 0.0;
            for (nint j = 0; j < end; j += V.Count)
            {
                products = V.MultiplyAdd(direction.Load<V>(j), entries.Load<V>(j), products);
            }

            V excess = excesses[0, axis] * V.Sum(products);
            for (nint j = 0; j < end; j += V.Count)
            {
                entries.Store(j, V.MultiplyAdd(direction.Load<V>(j), excess, entries.Load<V>(j)));
            }
        }
    }
}
