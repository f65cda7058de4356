using CvInterop.Estimation;
using CvInterop.Sampling;
using Microsoft.Extensions.Logging;
using Microsoft.Extensions.Logging.Abstractions;
using Microsoft.Extensions.Options;

namespace CvInterop.Hosting;

/// <summary>Runs an experiment on the calling thread. <see cref="ExperimentQueue"/> runs it in the background.</summary>
/// <param name="settings">The service's settings.</param>
/// <param name="logger">Receives each run's start and warnings.</param>
public sealed partial class ExperimentRunner(IOptions<CvInteropOptions>? settings = null, ILogger<ExperimentRunner>? logger = null)
{
    private readonly ILogger logger = logger ?? NullLogger<ExperimentRunner>.Instance;

    /// <summary>Runs each of the experiment's samplers, and writes the results if asked to.</summary>
    /// <param name="experiment">What to run.</param>
    /// <param name="options">Threads, output and progress.</param>
    /// <param name="cancellation">Stops the run.</param>
    public ExperimentResult Run(Experiment experiment, RunOptions? options = null, CancellationToken cancellation = default)
    {
        options ??= new RunOptions();
        int? threads = options.Threads ?? settings?.Value.Threads;
        OutputFolder? folder = options.Output is { } path ? new OutputFolder(path, options.Overwrite) : null;
        List<Result> runs = [];
        foreach (SamplerOptions sampler in experiment.Samplers)
        {
            string stage = $"{experiment.Name}: {Spelling.Of(sampler.Kind)}";
            LogStarted(stage, sampler.Chains, sampler.Draws);
            runs.Add(Reducer.SampleAndReduce(
                experiment.Target,
                sampler with { Threads = threads ?? sampler.Threads },
                experiment.Estimate with { Threads = threads ?? experiment.Estimate.Threads },
                new StageProgress(options.Progress, stage, runs.Count, experiment.Samplers.Count),
                cancellation));
            foreach (Warning warning in runs[^1].Warnings)
            {
                LogWarning(stage, warning.Code, warning.Message);
            }
        }

        var result = new ExperimentResult(runs, experiment.Notes);
        folder?.Write(result);
        return result;
    }

    [LoggerMessage(LogLevel.Information, "{Stage}: sampling {Chains} chains of {Draws} draws")]
    private partial void LogStarted(string stage, int chains, int draws);

    [LoggerMessage(LogLevel.Warning, "{Stage}: [{Code}] {Text}")]
    private partial void LogWarning(string stage, string code, string text);

    private sealed class StageProgress(IProgress<ExperimentProgress>? whole, string stage, int index, int stages) : IProgress<double>
    {
        public void Report(double value) => whole?.Report(new ExperimentProgress(stage, (index + value) / stages));
    }
}
