using CvInterop.Hosting;
using CvInterop.Sampling;

namespace CvInterop.Python.Bridge;

/// <summary>An experiment file, loaded for Python.</summary>
/// <param name="path">The file.</param>
/// <param name="overrides">Assignments that replace the file's.</param>
/// <param name="loadTarget">Serves <c>kind = "python"</c>.</param>
public sealed class ExperimentFile(string path, string[] overrides, Func<string, Target> loadTarget)
{
    private readonly Experiment experiment = new ExperimentLoader([PythonKind.Create(loadTarget)]).Load(path, overrides);

    public Target Target => new(experiment.Target) { Names = [.. experiment.Samplers[0].Names!] };

    public bool CallsPython => !experiment.Target.IsThreadSafe;

    public string Run(string keywords, Job job)
    {
        Section all = Keywords.Parse(keywords);
        var options = new RunOptions
        {
            Threads = all["threads"]?.Count(),
            Output = all["out"]?.Text(),
            Overwrite = all["overwrite"]?.Flag() ?? false,
            Progress = job,
        };
        return Replies.Of(new ExperimentRunner().Run(experiment, options, job.Cancellation));
    }

    /// <summary>The estimates of a short run of the first sampler, with another target in place of the file's.</summary>
    public string Rehearse(Target target, Buffer start, Job job)
    {
        Experiment brief = experiment with
        {
            Target = target.Potential,
            Samplers = [Brief(experiment.Samplers[0] with { Start = [start.Span.ToArray()] }, job)],
        };
        return Replies.Of(new ExperimentRunner().Run(brief, new RunOptions { Threads = 1 }, job.Cancellation));
    }

    // Adaptation magnifies rounding until two equal potentials part ways, so the step is adapted once and then fixed.
    private SamplerOptions Brief(SamplerOptions sampler, Job job)
    {
        sampler = sampler with { Chains = Math.Min(sampler.Chains, 4), Draws = Math.Min(sampler.Draws, 1000), CheckGradient = false };
        double step = sampler.Step ?? Sampler.Sample(
            experiment.Target, sampler with { Preconditioner = Preconditioning.None, Draws = 1 }, null, job.Cancellation).Report!.Step / 4;
        return sampler with { Step = step, Preconditioner = Preconditioning.None, BurnIn = 0 };
    }
}
