using CvInterop.Hosting;
using CvInterop.Numerics;
using CvInterop.Sampling;

namespace CvInterop.Python.Bridge;

/// <summary>A sampler's settings, checked, so that Python can make arrays of the right size.</summary>
public sealed class Run
{
    // Each chain's row of statistics: step, acceptance, non-finite proposals.
    private const int Statistics = 3;

    public Run(string keywords, int dimension)
    {
        Section all = Keywords.Parse(keywords);
        var shared = new SamplerOptions { Seed = all.Required("seed").Long(), Threads = all["threads"]?.Count() };
        SamplerOptions[] runs = SamplerSection.Read(all.Child("sampler"), shared, dimension);
        Require.That(runs.Length == 1, "Give one sampler and one step.");
        Options = runs[0];
    }

    public int Chains => Options.Chains;

    public int Draws => Options.Draws;

    public string Kind => Spelling.Of(Options.Kind);

    internal SamplerOptions Options { get; }

    /// <summary>Samples straight into Python's arrays.</summary>
    public void Sample(Target target, Buffer draws, Buffer scores, Buffer statistics, Job job)
    {
        var run = new SamplingRun(target.Potential, Options, job.Cancellation);
        var all = new ChainRange(0, Chains, Draws);
        void Keep(DrawBlock block)
        {
            long start = ((long)block.Chain * Draws + block.FirstDraw) * target.Dimension;
            block.Draws.CopyTo(draws.Slice(start, block.Draws.Length).Span);
            block.Scores.CopyTo(scores.Slice(start, block.Scores.Length).Span);
        }

        run.Stream(all, () => Keep, new ProgressMeter(job, run.Work(all))).Chains
            .SelectMany(chain => (double[])[chain.Step, chain.Acceptance, chain.NonFiniteProposals])
            .ToArray()
            .CopyTo(statistics.Span);
    }

    /// <summary>The random numbers that drive a chain, a row for each step, for the cross-check.</summary>
    public void Noise(int chain, Buffer normals, Buffer thresholds)
    {
        RandomStream.Normal(Options.Seed, RandomUse.Proposal, chain, 1, (int)normals.Length).Next().CopyTransposedTo(normals.Span);
        RandomStream.Exponential(Options.Seed, RandomUse.Acceptance, chain, 1, (int)thresholds.Length).Next().CopyTransposedTo(thresholds.Span);
    }

    internal SamplingReport Report(Buffer statistics) =>
        new(Options, [.. statistics.Span.ToArray().Chunk(Statistics).Select(row => new ChainReport(row[0], row[1], (long)row[2]))]);
}
