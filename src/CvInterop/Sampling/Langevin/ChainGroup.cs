using System.Runtime.CompilerServices;
using CvInterop.Numerics;
using CvInterop.Targets;

namespace CvInterop.Sampling;

/// <summary>
/// Chains that advance together, one to a SIMD lane, so that each step is one call of the potential. Every matrix
/// has a column for each chain. Lanes never mix, and no step allocates.
/// </summary>
internal sealed class ChainGroup
{
    private readonly ILanePotential potential;
    private readonly RandomStream normals, thresholds;
    private readonly Matrix steps;

    public ChainGroup(
        ILanePotential potential,
        long seed,
        int firstChain,
        IReadOnlyList<double[]> starts,
        Preconditioner? preconditioner = null)
    {
        (FirstChain, Count, Dimension, Preconditioner) = (firstChain, starts.Count, starts[0].Length, preconditioner);
        this.potential = potential;
        normals = RandomStream.Normal(seed, RandomUse.Proposal, firstChain, Count, Dimension);
        thresholds = RandomStream.Exponential(seed, RandomUse.Acceptance, firstChain, Count, 1);
        (Current, Proposed) = (
            new State(Count, Dimension, preconditioner is not null),
            new State(Count, Dimension, preconditioner is not null));
        Matrix Row() => new(1, Count);
        (steps, Spreads, Penalties, Moved, Accepted, NonFinite, Moves) = (
            Row(), Row(), Row(), Row(), Row(), Row(), new Matrix(Dimension, Count));
        Current.Points.FillTransposed([.. starts.SelectMany(start => start)]);
        potential.Evaluate(Current.Points, Current.Values, Current.Gradients);
        Lowest = Current.Values.Copy();
        for (int chain = 0; chain < Count; chain++)
        {
            Require.That(
                Require.IndexOfNonFinite(Current.All.Column(chain)) < 0,
                $"The potential or its gradient is not finite at the start of chain {firstChain + chain + 1} "
                    + $"(U = {Current.Values[0, chain]}). Give a start where the density is positive.");
        }
    }

    public int FirstChain { get; }

    public int Count { get; }

    public int Dimension { get; }

    public Preconditioner? Preconditioner { get; }

    public State Current { get; private set; }

    public State Proposed { get; private set; }

    /// <summary>The number of proposals made, burn-in included.</summary>
    public long Iteration { get; private set; }

    /// <summary>The standard normal numbers behind the last proposals.</summary>
    public Matrix Noise { get; private set; }

    /// <summary>The last proposed displacements, in whitened coordinates.</summary>
    public Matrix Moves { get; }

    /// <summary>The last proposal is accepted with probability min(1, exp(-penalty)).</summary>
    public Matrix Penalties { get; }

    /// <summary>1 where it was accepted, else 0.</summary>
    public Matrix Moved { get; }

    public Matrix Accepted { get; }

    /// <summary>How many proposals were rejected as not finite.</summary>
    public Matrix NonFinite { get; }

    /// <summary>The lowest potential seen, for a sampler that must notice divergence.</summary>
    public Matrix Lowest { get; }

    /// <summary>
    /// The last proposal was accepted if its penalty was under this, which is -ln of a uniform number.
    /// </summary>
    public Matrix Thresholds { get; private set; }

    /// <summary>sqrt(2h), the standard deviation of a proposal.</summary>
    public Matrix Spreads { get; }

    /// <summary>All that the next steps depend on, apart from the random streams.</summary>
    public Matrix[] Memory =>
        [
            Current.All,
            steps,
            Spreads,
            Accepted,
            NonFinite,
            Lowest,
            .. Preconditioner is null ? [] : (Matrix[])[Preconditioner.Entries],
        ];

    public void SkipTo(long iteration, long decisions)
    {
        normals.Skip(Iteration = iteration);
        thresholds.Skip(decisions);
    }

    public double StepOf(int chain) => steps[0, chain];

    public void SetStep(int chain, double step) => (steps[0, chain], Spreads[0, chain]) = (step, Math.Sqrt(2 * step));

    /// <summary>
    /// Fills <see cref="Proposed"/> with x + drift h s(x) + sqrt(2h) z, taken in whitened coordinates.
    /// </summary>
    [MethodImpl(Simd.Hot)]
    public void Propose<V>(double drift)
        where V : struct, ILanes<V>
    {
        Iteration++;
        Matrix noise = Noise = normals.Next(), moves = Moves, gradients = Current.Whitened;
        Matrix from = Current.Points, to = Proposed.Points;
        for (int lane = 0; lane < to.Columns; lane += V.Count)
        {
            V spread = Spreads.Load<V>(0, lane), pull = steps.Load<V>(0, lane) * -drift;
            for (int j = 0; j < to.Rows; j++)
            {
                V move = V.MultiplyAdd(pull, gradients.Load<V>(j, lane), spread * noise.Load<V>(j, lane));
                moves.Store(j, lane, move);
                to.Store(j, lane, from.Load<V>(j, lane) + move);
            }

            for (int j = 0; Preconditioner is not null && j < to.Rows; j++)
            {
                to.Store(j, lane, from.Load<V>(j, lane) + Preconditioner.Unwhiten<V>(moves, j, lane));
            }
        }

        potential.Evaluate(to, Proposed.Values, Proposed.Gradients);
        if (Preconditioner is not null)
        {
            Whiten<V>(Proposed);
        }
    }

    /// <summary>Accepts or rejects each proposal by its penalty. One that is not finite is always rejected.</summary>
    [MethodImpl(Simd.Hot)]
    public void Decide<V>()
        where V : struct, ILanes<V>
    {
        Matrix drawn = Thresholds = thresholds.Next(), current = Current.All, proposed = Proposed.All;
        for (int lane = 0; lane < Count; lane += V.Count)
        {
            V zero = Proposed.ZeroIfFinite<V>(lane),
                penalty = Penalties.Load<V>(0, lane) + zero,
                threshold = drawn.Load<V>(0, lane);
            V moved = V.IfLess(penalty, threshold, 1.0, 0.0);
            Penalties.Store(0, lane, penalty);
            Moved.Store(0, lane, moved);
            Accepted.Store(0, lane, Accepted.Load<V>(0, lane) + moved);
            NonFinite.Store(0, lane, NonFinite.Load<V>(0, lane) + V.IfLess(zero, 1.0, 0.0, 1.0));
            for (int row = 0; row < current.Rows; row++)
            {
                current.Store(
                    row, lane, V.IfLess(penalty, threshold, proposed.Load<V>(row, lane), current.Load<V>(row, lane)));
            }
        }
    }

    public void AcceptAll() => (Current, Proposed) = (Proposed, Current);

    /// <summary>Call this after a change of the preconditioner.</summary>
    public void WhitenCurrent() => Simd.Run(new WhitenKernel(this));

    [MethodImpl(Simd.Hot)]
    private void Whiten<V>(State state)
        where V : struct, ILanes<V>
    {
        Matrix gradients = state.Gradients, whitened = state.Whitened;
        for (int lane = 0; lane < Count; lane += V.Count)
        {
            for (int j = 0; j < Dimension; j++)
            {
                whitened.Store(j, lane, Preconditioner!.Whiten<V>(gradients, j, lane));
            }
        }
    }

    private readonly struct WhitenKernel(ChainGroup group) : IKernel
    {
        public void Run<V>()
            where V : struct, ILanes<V> => group.Whiten<V>(group.Current);
    }
}
