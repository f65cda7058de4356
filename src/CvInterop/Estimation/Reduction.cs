using CvInterop.ControlVariates;
using CvInterop.Diagnostics;
using CvInterop.Numerics;
using CvInterop.Sampling;

namespace CvInterop.Estimation;

/// <summary>One job from draws to result: plan, pass over the draws, checks, fits, error bars.</summary>
internal sealed class Reduction(ReduceOptions options, CancellationToken cancellation)
{
    private readonly List<Warning> planWarnings = [];

    public Threads Threads { get; } = new(options.Threads, cancellation);

    /// <summary>Fits on the draws that are averaged.</summary>
    public Result Reduce(DrawSource source)
    {
        (Summary summary, Checks checks, IEnumerable<Correction> corrections) = Train(source, cross: options.Fit is Fit.Cross);
        return Assess(source, summary, checks, corrections, options.Fit);
    }

    public FittedControlVariates Learn(DrawSource source)
    {
        (Summary summary, _, IEnumerable<Correction> corrections) = Train(source, cross: false);
        return new FittedControlVariates(
            source.Preview.Names, source.Preview.QuantityNames, options, summary.Design.Shifts, [.. corrections.Select(each => each.Fit)]);
    }

    public Result Apply(FittedControlVariates fitted, DrawSource source)
    {
        Chains preview = source.Preview;
        BasisFunctions[] bases = [.. fitted.Fits.SelectMany(fit => fit.Terms).Select(term => term.Basis)];
        Require.That(preview.HasScores || bases.Length == 0, "Fitted control variates need the scores of the draws.");
        var pilot = new Pilot(preview);
        var design = new Design(pilot, fitted.Options.AllIntegrands(preview.QuantityNames), fitted.Shifts)
        {
            Probes = new SteinProbes(pilot.Points, preview.HasScores ? Frame.Of(pilot.Points, options.CoordinateIndices(preview.Names), false).Coordinates : []),
            FittedBases = bases,
        };
        (Summary summary, Checks checks) = Summarise(source, design, Equations.None);
        return Assess(source, summary, checks, fitted.Fits.Select(fit => Withdrawn(fit, checks)).Select(fit => new Correction(fit, fit.SumsOn(summary, Threads))), Fit.Train);
    }

    /// <summary>Where the new draws fail a check, auto falls back to the plain average as it would have in the fit.</summary>
    private static MethodFit Withdrawn(MethodFit fit, Checks checks) => fit.Method != "auto" ? fit : fit with
    {
        Terms = [.. fit.Terms.Select(term => term with
        {
            Coefficients = Matrix.Create(term.Coefficients.Rows, term.Coefficients.Columns, (r, j) => checks.MayCorrect(r) ? term.Coefficients[r, j] : 0),
        })],
        Chosen = [.. fit.Chosen!.Select((name, r) => checks.MayCorrect(r) ? name : "plain")],
    };

    /// <summary>The corrections are made one at a time as they are read, since each holds every batch sum.</summary>
    private (Summary, Checks, IEnumerable<Correction>) Train(DrawSource source, bool cross)
    {
        var plan = new Plan(options, source.Preview, BatchingOf(source).Draws);
        planWarnings.AddRange(plan.Warnings);
        Recipe[] recipes = [.. plan.Strategies.SelectMany(strategy => strategy.Recipes)];
        var design = new Design(plan.Pilot, options.AllIntegrands(source.Preview.QuantityNames))
        {
            Probes = new SteinProbes(plan.Pilot.Points, plan.Usable),
            FittedBases = [.. recipes.Select(recipe => recipe.Basis)],
            Fits = [.. recipes.Select(recipe => recipe.Equations).OfType<FitSpec>().Distinct()],
        };
        bool needsFolds = cross || plan.Strategies.Any(strategy => strategy.Chooses);
        (Summary summary, Checks checks) = Summarise(source, design, needsFolds ? Equations.ByFold : Equations.Whole);
        var training = new Training(summary, Threads);
        return (summary, checks, plan.Strategies.Select(strategy => training.Fit(strategy, cross, checks.MayCorrect)));
    }

    private Result Assess(DrawSource source, Summary summary, Checks checks, IEnumerable<Correction> corrections, Fit fit)
    {
        var estimator = new Estimator(summary, new ErrorBars(summary, options.Variance, options.VarianceBandwidth), checks, Threads);
        List<Estimate[]> byMethod = [];
        int largestFit = 0;
        foreach (Correction correction in corrections)
        {
            var estimates = new Estimate[summary.Design.Names.Count];
            Threads.Run(estimates.Length, k => estimates[k] = estimator.Of(k, correction));
            byMethod.Add(estimates);
            largestFit = correction.Fit.Terms.Where(term => term.Basis is PolynomialBasis).Select(term => term.Coefficients.Columns).Append(largestFit).Max();
        }

        return new Result
        {
            Estimates = [.. Enumerable.Range(0, summary.Design.Names.Count).SelectMany(k => byMethod.Select(estimates => estimates[k]))],
            Warnings =
            [
                .. checks.Warnings(),
                .. source.Report?.Warnings() ?? [],
                .. SourceWarnings(source),
                .. estimator.Warnings(),
                .. planWarnings,
                .. fit is Fit.Same ? Overfitting(largestFit, byMethod[0]) : [],
            ],
            Chains = summary.Batching.Chains,
            Draws = summary.Batching.Draws,
            Fit = fit,
            Sampling = source.Report,
        };
    }

    private IEnumerable<Warning> SourceWarnings(DrawSource source)
    {
        Warning[] given = [.. source.Preview.Warnings];
        if (!source.Preview.HasScores && options.ParsedMethods().Length > 1 && !given.Any(warning => warning.Code == "no-scores"))
        {
            yield return new Warning(
                "no-scores", "There are no scores, so only the plain average can be given. Add the gradient of the log density at each draw.");
        }

        if ((options.Unadjusted || source.Preview.IsUnadjusted) && source.Report is null)
        {
            yield return new Warning("biased-sampler", "The sampler is unadjusted: every estimate has a bias that its error bar does not cover.");
        }

        foreach (Warning warning in given)
        {
            yield return warning;
        }
    }

    private static IEnumerable<Warning> Overfitting(int size, Estimate[] plain)
    {
        const int IndependentDrawsPerFunction = 20;
        double ess = plain.Select(estimate => estimate.Ess).Where(double.IsFinite).DefaultIfEmpty(double.PositiveInfinity).Min();
        if (ess < IndependentDrawsPerFunction * size)
        {
            yield return new Warning(
                "narrow-error-bar",
                $"{size} coefficients were fitted and averaged on the same {ess:F0} effective draws, so the error bars are too "
                + "narrow. The cross fit allows for that.");
        }
    }

    private Batching BatchingOf(DrawSource draws)
    {
        // A window is resolved by at least four batches.
        bool isWindowed = AsymptoticVariance.NeedsBandwidth(options.Variance);
        return new Batching(draws.Lengths, isWindowed ? ErrorBars.Bandwidth(draws.Lengths, options.VarianceBandwidth) / 4 : int.MaxValue);
    }

    private (Summary, Checks) Summarise(DrawSource source, Design design, Equations kept)
    {
        var summary = new Summary(design, BatchingOf(source), kept);
        source.Fill(summary);
        return (summary, new Checks(summary, source, options.Unadjusted || source.Preview.IsUnadjusted, Threads));
    }
}
