using CvInterop.Numerics;
using CvInterop.Targets;

namespace CvInterop.Sampling;

/// <summary>A target and settings that are checked and ready: any of their chains can be run, on all cores.</summary>
internal sealed class SamplingRun
{
    // Enough to fill the SIMD lanes and share each tile of data, yet few enough for the blocks to stay in cache.
    private const int LargestGroup = 64;

    private readonly IPotential potential;
    private readonly StartingPoints starts;

    public SamplingRun(IPotential potential, SamplerOptions options, CancellationToken cancellation)
    {
        options.Validate(potential.Dimension);
        Threads = new Threads(options.Threads, cancellation);
        (this.potential, Options) = (potential, options);
        Names = CoordinateNames.Check(options.Names, potential.Dimension);
        starts = new StartingPoints(potential, options, cancellation);
    }

    public SamplerOptions Options { get; }

    public Threads Threads { get; }

    public IReadOnlyList<string> Names { get; }

    /// <summary>The steps that the given chains take, which is the unit of progress.</summary>
    public double Work(ChainRange range) => range.Count * ((double)Options.BurnIn + range.Draws);

    /// <summary>Runs chains and keeps their draws.</summary>
    public Chains Store(ChainRange range, ProgressMeter meter)
    {
        int dimension = potential.Dimension;
        long length = (long)range.Draws * dimension;
        double bytes = 2.0 * sizeof(double) * length * range.Count;
        Require.That(
            length <= Array.MaxLength && bytes <= GC.GetGCMemoryInfo().TotalAvailableMemoryBytes,
            $"{range.Count} chains of {range.Draws} draws with their scores need {bytes / 1e9:F1} GB, which does not "
                + "fit in memory. Ask for fewer, or sample and reduce in one run, which does not keep the draws.");
        double[][] Allocate() => [.. Enumerable.Range(0, range.Count).Select(_ => GC.AllocateUninitializedArray<double>((int)length))];
        double[][] draws = Allocate(), scores = Allocate();

        void Keep(DrawBlock block)
        {
            block.Draws.CopyTo(draws[block.Chain - range.First].AsSpan(block.FirstDraw * dimension));
            block.Scores.CopyTo(scores[block.Chain - range.First].AsSpan(block.FirstDraw * dimension));
        }

        SamplingReport report = Stream(range, () => Keep, meter);
        return new Chains(draws.Zip(scores, (x, s) => new Chain(x, s)), Names) { Report = report };
    }

    /// <summary>Runs chains in groups, and hands each group's draws to a sink of its own.</summary>
    public SamplingReport Stream(ChainRange range, Func<DrawSink> newSink, ProgressMeter meter)
    {
        int threads = potential.IsThreadSafe ? Math.Min(Threads.Count, range.Count) : 1;
        int groups = potential.IsThreadSafe ? threads * ((range.Count - 1) / (threads * LargestGroup) + 1) : 1;
        int Boundary(int group) => range.First + (int)((long)range.Count * group / groups);
        SamplerOptions options = Options with { Chains = range.Count, Draws = range.Draws };
        var reports = new ChainReport[groups][];
        Threads.Run(
            groups,
            (group, token) => reports[group] =
                new GroupRun(potential, options, starts, Boundary(group)..Boundary(group + 1), meter, token).Run(newSink()),
            areLong: true);
        return new SamplingReport(options, [.. reports.SelectMany(report => report)]);
    }
}

/// <summary>The first <paramref name="Draws"/> draws of <paramref name="Count"/> consecutive chains.</summary>
internal readonly record struct ChainRange(int First, int Count, int Draws);
