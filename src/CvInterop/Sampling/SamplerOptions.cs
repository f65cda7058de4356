namespace CvInterop.Sampling;

/// <summary>The algorithm. With step h, score s and standard normal z, each proposes a point y from x.</summary>
public enum SamplerKind
{
    /// <summary>Metropolis-adjusted Langevin: y = x + h s(x) + sqrt(2h) z, accepted or rejected.</summary>
    Mala,

    /// <summary>Unadjusted Langevin: the same y, always accepted. Estimates have a bias of order h.</summary>
    Ula,

    /// <summary>Random-walk Metropolis: y = x + sqrt(2h) z, accepted or rejected.</summary>
    Rwm,
}

/// <summary>The linear change of coordinates that burn-in learns when no step is given.</summary>
public enum Preconditioning
{
    /// <summary>Dense up to 100 coordinates, diagonal above.</summary>
    Auto,

    /// <summary>Scales and correlations.</summary>
    Dense,

    /// <summary>Scales alone.</summary>
    Diagonal,

    /// <summary>Only the step is adapted.</summary>
    None,
}

/// <summary>What to sample with, and for how long.</summary>
public sealed record SamplerOptions
{
    /// <summary>The algorithm.</summary>
    public SamplerKind Kind { get; init; }

    /// <summary>The step h. If null, each chain adapts its step and a preconditioner during burn-in.</summary>
    public double? Step { get; init; }

    /// <summary>The preconditioner to adapt. A given <see cref="Step"/> is used without one.</summary>
    public Preconditioning Preconditioner { get; init; }

    /// <summary>The number of chains.</summary>
    public int Chains { get; init; } = 4;

    /// <summary>The steps that each chain takes before its first draw.</summary>
    public int BurnIn { get; init; } = 1000;

    /// <summary>The draws of each chain.</summary>
    public int Draws { get; init; } = 10_000;

    /// <summary>One starting point for all chains, or one for each. If null, chains start at a mode.</summary>
    public IReadOnlyList<double[]>? Start { get; init; }

    /// <summary>Chain k depends on the seed and k alone, not on the number of chains or threads.</summary>
    public long Seed { get; init; } = 1;

    /// <summary>The most threads to use. If null, one for each core.</summary>
    public int? Threads { get; init; }

    /// <summary>Whether a user's gradient is compared with finite differences before sampling.</summary>
    public bool CheckGradient { get; init; } = true;

    /// <summary>A name for each coordinate. If null, x1, x2, ...</summary>
    public IReadOnlyList<string>? Names { get; init; }

    internal void Validate(int dimension)
    {
        Require.AtLeast(1, dimension, "The dimension");
        Require.AtLeast(1, Chains, "chains");
        Require.AtLeast(1, Draws, "draws");
        Require.AtLeast(0, BurnIn, "burn_in");
        if (Step is { } step)
        {
            Require.Positive(step, "step");
            Require.That(
                Preconditioner is Preconditioning.Auto or Preconditioning.None,
                "A preconditioner is adapted along with the step: leave out the step, or the preconditioner.");
        }
        else
        {
            Require.That(
                BurnIn >= Adaptation.ShortestBurnIn,
                $"Adapting the step needs a burn_in of at least {Adaptation.ShortestBurnIn}; raise it, or give a step.");
        }

        if (Start is not null)
        {
            Require.That(
                Start.Count == 1 || Start.Count == Chains,
                $"start must be one point, or one for each of the {Chains} chains, but has {Start.Count}.");
            foreach (double[] point in Start)
            {
                Require.That(
                    point.Length == dimension, $"start has {point.Length} coordinates, but the target has {dimension}.");
                Require.Finite(point, "start");
            }
        }
    }
}
