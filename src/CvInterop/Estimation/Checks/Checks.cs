using CvInterop.Sampling;

namespace CvInterop.Estimation;

/// <summary>All that is checked before any control variate is trusted. It gathers the findings of every pass.</summary>
internal sealed class Checks(Plan plan)
{
    private readonly EventCheck events = new();
    private DrawChecks? draws;

    public Verdict Examine(RunSums sums)
    {
        // Every pass sees the same draws, so what concerns them alone is checked once.
        draws ??= new DrawChecks(sums, plan);
        bool[] areConstant = draws.Stuck.IsStuck ? new bool[sums.Responses.Integrands] : ConstantCheck.Examine(sums);
        double[] rhats = draws.Convergence.Examine(sums, areConstant);
        bool[] haveHeavyTails = draws.Tails.Examine(sums, areConstant);
        EventFinding[] found = events.Examine(sums, areConstant);
        var verdicts = new IntegrandVerdict[sums.Responses.Integrands];
        for (int k = 0; k < verdicts.Length; k++)
        {
            verdicts[k] = new IntegrandVerdict(
                rhats[k],
                found[k].IsIndicator,
                found[k].ExtraVariance,
                haveHeavyTails[k],
                areConstant[k]
            );
        }

        return new Verdict(
            verdicts,
            draws.Stuck.IsStuck,
            draws.Convergence.ChainsDisagree,
            ScoresFit: draws.ScoreWarnings.Count == 0
        );
    }

    /// <summary>A stuck chain explains most other findings, so those are left unsaid.</summary>
    public IEnumerable<Warning> Warnings() =>
        draws!.Stuck.IsStuck
            ? [.. draws.Stuck.Warnings(), .. draws.Tails.Warnings()]
            :
            [
                .. draws.Convergence.Warnings(),
                .. draws.ScoreWarnings,
                .. draws.Tails.Warnings(),
                .. events.Warnings(),
            ];

    private sealed class DrawChecks
    {
        public DrawChecks(RunSums sums, Plan plan)
        {
            Stuck = new StuckCheck(sums);
            Convergence = new ConvergenceCheck(sums, plan.IntegrandCount);
            Tails = new TailCheck(sums);
            var stein = new SteinCheck(sums);

            // On a target of our own, the two costly checks could raise only false alarms.
            bool doubtsTarget = plan.UsesControlVariates && !sums.Preview.Traits.HasFlag(TargetTraits.BuiltIn);
            var logDensities = new LogDensityCheck(sums.Preview, isWanted: doubtsTarget && !Stuck.IsStuck);

            // The log densities show the cause best. Wrong scores and wandering chains both look like an edge.
            Warning[] mismatch = [.. logDensities.Failed ? logDensities.Warnings() : stein.Warnings()];
            bool mayBeEdge = !logDensities.Failed && (!stein.Failed || stein.MayBeEdge);
            bool tailsAreSettled = !Convergence.IsUnconverged;
            ScoreWarnings =
            [
                .. mismatch,
                .. mayBeEdge && doubtsTarget ? EdgeCheck.Warnings(sums.Preview, tailsAreSettled) : [],
            ];
        }

        public StuckCheck Stuck { get; }

        public ConvergenceCheck Convergence { get; }

        public TailCheck Tails { get; }

        /// <summary>Every sign that control variates do not have mean zero.</summary>
        public IReadOnlyList<Warning> ScoreWarnings { get; }
    }
}
