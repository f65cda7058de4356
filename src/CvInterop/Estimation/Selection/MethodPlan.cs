namespace CvInterop.Estimation;

/// <summary>What a method makes of a run.</summary>
/// <param name="Fit">Its fit on all the training draws.</param>
/// <param name="Sums">The corrected sums that are averaged.</param>
/// <param name="InSample">If those are cross-fitted, the sums under a fit that saw them, which gauge its noise.</param>
internal sealed record CorrectedRun(FittedMethod Fit, CorrectedSums Sums, CorrectedSums? InSample = null)
{
    /// <summary>For each response, a factor on the variance that allows for the search and for unseen tails.</summary>
    public IReadOnlyList<double>? Widenings { get; init; }

    /// <summary>What any of its candidates found of the mass that the draws have not reached.</summary>
    public UnreachedMass Unreached { get; init; } = UnreachedMass.None;
}

/// <summary>How a method gets its control variates: it has them, fits one candidate, or chooses among several.</summary>
internal abstract class MethodPlan
{
    /// <summary>Whether it compares candidates on held-out draws, whatever the fit.</summary>
    public virtual bool Chooses => false;

    /// <summary>Whether it has no candidate at all, though control variates were asked for.</summary>
    public virtual bool FallsBackToPlain => false;

    public virtual int LargestBasis => 0;

    /// <summary>Says what it needs from the pass over the draws.</summary>
    public abstract void Request(SumsLayout layout, Fit fit);

    public abstract CorrectedRun FitAndChoose(RunSums sums, Fit fit, Verdict verdict);
}
