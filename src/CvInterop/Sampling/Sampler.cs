using CvInterop.Targets;

namespace CvInterop.Sampling;

/// <summary>Runs Markov chains.</summary>
public static class Sampler
{
    /// <summary>Samples a target and keeps every draw with its score.</summary>
    /// <param name="target">The target.</param>
    /// <param name="options">The settings; by default 4 chains of 10,000 draws of adapted MALA, and for a regression formula its own default.</param>
    /// <param name="progress">Told the share of the work done, from any thread.</param>
    /// <param name="cancellation">Stops the run within a step.</param>
    /// <exception cref="InvalidInputException">A setting, the start or the gradient is wrong.</exception>
    /// <exception cref="RunFailedException">An unadjusted chain diverged.</exception>
    public static Chains Sample(
        ITarget target,
        SamplerOptions? options = null,
        IProgress<double>? progress = null,
        CancellationToken cancellation = default
    )
    {
        Require.That(options?.Precision is null, "A precision concerns estimates: call Reducer.SampleAndReduce.");
        var run = new SamplingRun(target, options ?? SamplerOptions.DefaultFor(target), cancellation);
        return run.Keep(run.MainStage, new ProgressMeter(progress, run.Work(run.MainStage)));
    }
}
