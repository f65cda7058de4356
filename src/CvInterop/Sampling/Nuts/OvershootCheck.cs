using System.Runtime.CompilerServices;
using CvInterop.Numerics;

namespace CvInterop.Sampling;

/// <summary>
/// Watches a trajectory for steps that leap from one side of a valley to the other, across a curvature above
/// 4 / step^2. Leapfrog is unstable there. Bounded kicks and early U-turns keep the energy from showing it, while the
/// chain still shuns the valley.
/// </summary>
/// <param name="dimension">The number of coordinates.</param>
/// <param name="largestKick">The bound on a half step's change of each momentum.</param>
internal sealed class OvershootCheck(int dimension, double largestKick)
{
    // A kick this many times the bound is steep. In funnels, about as many trajectories then count as divergent as
    // would diverge without the bound.
    private const double SteepKickRatio = 3;

    // Where leapfrog turns unstable, this is the kick at one standard deviation from the valley's floor.
    private const double KickOnValleySide = 1;

    // A skewed or curved target can make one coordinate leap. A neck narrows several together.
    private const int FewestCoordinatesOfNeck = 2;

    private readonly Matrix lastWhitened = new(1, dimension);

    /// <summary>Whether both sides of a leap were so steep that, with unbounded kicks, the swings would run away.</summary>
    public bool IsUnstable { get; private set; }

    /// <summary>Whether several coordinates leapt in one step, as they do at the neck of a funnel.</summary>
    public bool HasMetNeck { get; private set; }

    public void Reset()
    {
        IsUnstable = false;
        HasMetNeck = false;
    }

    /// <summary>Notes the whitened gradient from which a step set out.</summary>
    [MethodImpl(Simd.Inline)]
    public void Leave(PhasePoint point) => point.Whitened[0].CopyTo(lastWhitened[0]);

    /// <summary>Judges the step, from its end's whitened gradient and the momentum that it drifted with.</summary>
    [MethodImpl(Simd.Inline)]
    public void Arrive<V>(PhasePoint point, double signedStep)
        where V : struct, ILanes<V>
    {
        Cells earlier = lastWhitened.Cells;
        Cells later = point.Whitened.Cells;
        Cells momenta = point.Momentum.Cells;
        V halfStep = signedStep / 2;
        V steepSquared = SteepKickRatio * largestKick * SteepKickRatio * largestKick;
        V steepLeaps = 0.0;
        V leaps = 0.0;
        for (nint j = 0, end = lastWhitened.Columns; j < end; j += V.Count)
        {
            V before = earlier.Load<V>(j) * halfStep;
            V after = later.Load<V>(j) * halfStep;
            V momentum = momenta.Load<V>(j);
            V areOpposed = V.IfLess(before * after, 0.0, 1.0, 0.0);
            V hasLeapt = V.IfLess(momentum * momentum * 2.0, (after - before) * momentum, areOpposed, 0.0);
            V lesserSquared = V.AtMost(before * before, after * after);
            steepLeaps += V.IfLess(steepSquared, lesserSquared, hasLeapt, 0.0);
            leaps += V.IfLess(KickOnValleySide * KickOnValleySide, lesserSquared, hasLeapt, 0.0);
        }

        IsUnstable |= V.Sum(steepLeaps) > 0;
        HasMetNeck |= V.Sum(leaps) >= FewestCoordinatesOfNeck;
    }
}
