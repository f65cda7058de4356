using CvInterop.Diagnostics;
using CvInterop.Numerics;

namespace CvInterop.Estimation;

/// <summary>One job from draws to result: plan, pass over the draws, fit, error bars, checks.</summary>
internal sealed class Reduction
{
    private readonly ReduceOptions options;
    private readonly DrawSource source;
    private readonly Plan plan;
    private readonly Summary summary;
    private readonly LinearFits fits;
    private readonly int threads;
    private readonly CancellationToken cancellation;

    /// <summary>Makes the pass. <paramref name="training"/> is null unless the fit is on separate chains.</summary>
    public Reduction(DrawSource source, DrawSource? training, ReduceOptions options, CancellationToken cancellation)
    {
        (this.source, this.options, this.cancellation) = (source, options, cancellation);
        threads = Workers.Count(options.Threads);
        DrawSource fitted = training ?? source;
        plan = new Plan(options, new Pilot(fitted.Preview), BatchingOf(fitted).Draws);
        Summary? trained = training is null ? null : Summarise(training, Equations.Whole);
        summary = Summarise(source, options.Fit switch { Fit.Cross => Equations.ByFold, Fit.Same => Equations.Whole, _ => Equations.None });
        fits = new LinearFits(trained ?? summary, threads, cancellation);
    }

    public Result Result()
    {
        var mixing = new MixingCheck(summary, source.Preview.Names, threads, cancellation);
        var estimator = new Estimator(summary, new ErrorBars(summary, options.Variance, options.VarianceBandwidth), mixing);
        int methods = plan.Methods.Count;
        var estimates = new Estimate[plan.Design.Names.Count * methods];
        foreach ((int m, Method method) in plan.Methods.Index())
        {
            Correction correction = Correct(method);
            Workers.Run(
                plan.Design.Names.Count, threads, (k, _) => estimates[k * methods + m] = estimator.Of(k, method, correction), cancellation);
        }

        return new Result
        {
            Estimates = estimates,
            Warnings = [.. mixing.Warnings(), .. source.Report?.Warnings() ?? [], .. estimator.Warnings(), .. plan.Warnings],
            Chains = summary.Batching.Chains,
            Draws = summary.Batching.Draws,
            Fit = options.Fit,
            Sampling = source.Report,
        };
    }

    /// <summary>A row for each response, as fitted on all the training draws.</summary>
    public Matrix Coefficients(Method method) => fits.Coefficients(plan.RecipeFor(method)!);

    private Correction Correct(Method method)
    {
        Matrix sums = plan.RecipeFor(method) is not { } recipe ? LinearFits.Plain(summary)
            : options.Fit is Fit.Cross ? fits.CrossFitted(recipe)
            : fits.Applied(recipe, summary);
        Method used = plan.Substitute(method);
        return new Correction(sums, used == method ? null : [.. Enumerable.Repeat(used.ToString(), sums.Rows)]);
    }

    private Batching BatchingOf(DrawSource draws)
    {
        // A window is resolved by at least four batches.
        bool isWindowed = AsymptoticVariance.NeedsBandwidth(options.Variance);
        return new Batching(draws.Lengths, isWindowed ? ErrorBars.Bandwidth(draws.Lengths, options.VarianceBandwidth) / 4 : int.MaxValue);
    }

    private Summary Summarise(DrawSource draws, Equations kept)
    {
        var filled = new Summary(plan.Design, BatchingOf(draws), kept);
        draws.Fill(filled, cancellation);
        return filled;
    }
}
