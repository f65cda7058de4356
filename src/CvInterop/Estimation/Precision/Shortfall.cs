using CvInterop.Sampling;

namespace CvInterop.Estimation;

/// <summary>What keeps a result from a stated precision; perhaps nothing.</summary>
internal sealed class Shortfall
{
    // The warnings that more draws can lift. No number of draws mends wrong scores, an edge or divergences.
    private static readonly string[] CallsForMoreDraws =
    [
        "not-converged",
        "stuck-chain",
        "rare-event",
        "narrow-error-bar",
    ];

    private readonly double goal;
    private readonly Figure[] worstFirst;
    private readonly string[] failedChecks;

    public Shortfall(Result result, double goal)
    {
        this.goal = goal;
        worstFirst = [.. FiguresOf(result).OrderByDescending(figure => figure.Precision)];
        failedChecks = [.. result.Warnings.Select(warning => warning.Code).Intersect(CallsForMoreDraws)];
    }

    public bool PassesChecks => failedChecks is [];

    public bool IsMet => PassesChecks && Reached <= goal;

    /// <summary>How many times the draws the goal needs, if errors fall as one over their root.</summary>
    public double DrawsFactor => Math.Pow(Reached / goal, 2);

    private double Reached => worstFirst is [] ? 0 : worstFirst[0].Precision;

    public PrecisionReport Report(int draws) =>
        new(goal, Reached, worstFirst is [] ? "" : worstFirst[0].Name, draws, IsMet);

    /// <param name="cap">What ended the run.</param>
    public Warning Warning(string cap)
    {
        string[] imprecise =
        [
            .. worstFirst
                .Where(figure => figure.Precision > goal)
                .Select(figure => $"{figure.Name} ({figure.Precision:G2})"),
        ];
        string message = $"Sampling stopped at {cap}, short of the precision {goal}.";
        if (imprecise is not [])
        {
            message += $" The MCSE is a larger share of the sd for {Spelling.List(imprecise)}.";
            message += double.IsFinite(DrawsFactor) ? $" That needs about {DrawsFactor:N1} times the draws." : "";
        }

        if (!PassesChecks)
        {
            message += $" These checks do not pass yet: {string.Join(", ", failedChecks)}.";
        }

        return new Warning("precision-not-reached", message);
    }

    /// <summary>The plain average counts only where no other method was asked for. Constants need no draws.</summary>
    private static IEnumerable<Figure> FiguresOf(Result result)
    {
        ILookup<string, QuantileEstimate> quantiles = result.Quantiles.ToLookup(quantile => quantile.Integrand);
        foreach (IGrouping<string, Estimate> methods in result.Estimates.GroupBy(estimate => estimate.Integrand))
        {
            Estimate plain = methods.First();
            if (plain.IsConstant || double.IsNaN(plain.Value))
            {
                continue;
            }

            Estimate[] asked = [.. methods.Skip(1).DefaultIfEmpty(plain)];
            yield return new Figure($"the mean of {methods.Key}", asked.Max(mean => Share(mean.Mcse, mean.Sd)));
            foreach (QuantileEstimate quantile in quantiles[methods.Key])
            {
                string name = $"the {100 * quantile.Probability:G4}% quantile of {methods.Key}";
                yield return new Figure(name, Share(quantile.Mcse, asked[^1].Sd));
            }
        }
    }

    private static double Share(double mcse, double sd) => double.MinNumber(mcse / sd, double.PositiveInfinity);

    private sealed record Figure(string Name, double Precision);
}
