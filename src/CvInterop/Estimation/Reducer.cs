using CvInterop.Sampling;
using CvInterop.Targets;

namespace CvInterop.Estimation;

/// <summary>Turns draws and their scores into estimates of lower variance, with error bars.</summary>
public static class Reducer
{
    // Training chains are numbered from here, so that they never share random numbers with the others.
    private const int FirstTrainingChain = 1 << 30;

    /// <summary>Estimates from chains in memory.</summary>
    /// <param name="chains">The draws and scores.</param>
    /// <param name="options">What to estimate and how; by default the mean of each coordinate.</param>
    /// <param name="cancellation">Stops the work.</param>
    /// <exception cref="InvalidInputException">A setting is wrong, or the draws are too few.</exception>
    public static Result Reduce(Chains chains, ReduceOptions? options = null, CancellationToken cancellation = default)
    {
        options ??= new ReduceOptions();
        options.Validate(chains.QuantityNames);
        var reduction = new Reduction(options, cancellation);
        var source = new StoredDraws(chains, reduction.Threads);
        return options.Fit is Fit.Train ? reduction.Apply(reduction.Learn(GivenTraining(reduction, options, chains)), source) : reduction.Reduce(source);
    }

    /// <summary>Fits control variates, to be applied to other draws.</summary>
    /// <inheritdoc cref="Reduce" path="/*[not(self::summary)]"/>
    public static FittedControlVariates Train(Chains chains, ReduceOptions? options = null, CancellationToken cancellation = default)
    {
        options ??= new ReduceOptions();
        options.Validate(chains.QuantityNames);
        var reduction = new Reduction(options, cancellation);
        return reduction.Learn(new StoredDraws(chains, reduction.Threads));
    }

    /// <summary>Samples and estimates in one run. Long chains are not kept, so memory does not grow with their length.</summary>
    /// <param name="potential">The target.</param>
    /// <param name="sampler">How to sample.</param>
    /// <param name="options">What to estimate and how.</param>
    /// <param name="progress">Told the share of the sampling that is done, from any thread.</param>
    /// <param name="cancellation">Stops the work.</param>
    /// <exception cref="InvalidInputException">A setting, the start or the gradient is wrong.</exception>
    /// <exception cref="RunFailedException">An unadjusted chain diverged.</exception>
    public static Result SampleAndReduce(
        IPotential potential,
        SamplerOptions? sampler = null,
        ReduceOptions? options = null,
        IProgress<double>? progress = null,
        CancellationToken cancellation = default)
    {
        sampler ??= new SamplerOptions();
        options ??= new ReduceOptions();
        options = options with { Threads = options.Threads ?? sampler.Threads };
        options.Validate(CoordinateNames.Check(sampler.Names, potential.Dimension));
        options.CoordinateIndices(CoordinateNames.Check(sampler.Names, potential.Dimension));
        var run = new SamplingRun(potential, sampler, cancellation);
        var averaged = new ChainRange(0, sampler.Chains, sampler.Draws);
        ChainRange extra = options is { Fit: Fit.Train, Training: null }
            ? new ChainRange(FirstTrainingChain, options.TrainChains ?? Math.Min(sampler.Chains, 10), options.TrainDraws ?? sampler.Draws)
            : default;
        var meter = new ProgressMeter(progress, run.Work(averaged) + run.Work(extra));
        var reduction = new Reduction(options, cancellation);
        DrawSource source = LiveDraws.Of(run, averaged, meter);
        if (options.Fit is not Fit.Train)
        {
            return reduction.Reduce(source);
        }

        DrawSource training = extra.Count > 0 ? LiveDraws.Of(run, extra, meter) : GivenTraining(reduction, options, source.Preview);
        return reduction.Apply(reduction.Learn(training), source);
    }

    private static StoredDraws GivenTraining(Reduction reduction, ReduceOptions options, Chains averaged)
    {
        Require.That(options.Training is not null, "The fit \"train\" needs training chains.");
        Chains training = options.Training;
        Require.That(
            training.Dimension == averaged.Dimension && training.ValueNames.Count == averaged.ValueNames.Count,
            "The training chains must have the same coordinates and values as the chains that are averaged.");
        return new StoredDraws(new Chains(training.Items, averaged.Names, averaged.ValueNames) { Report = training.Report }, reduction.Threads);
    }
}
