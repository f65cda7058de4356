using CvInterop.ControlVariates;
using CvInterop.Numerics;
using CvInterop.Sampling;

namespace CvInterop.Estimation;

/// <summary>Chains that can be passed over once.</summary>
internal abstract class DrawSource
{
    public abstract IReadOnlyList<int> Lengths { get; }

    /// <summary>The draws, or a first stretch of them.</summary>
    public abstract Chains Preview { get; }

    /// <summary>How the chains were made; known after the pass.</summary>
    public abstract SamplingReport? Report { get; }

    public abstract void Fill(Summary summary);
}

/// <summary>Chains in memory. Each fold is one job.</summary>
internal sealed class StoredDraws(Chains chains, Threads threads) : DrawSource
{
    public override IReadOnlyList<int> Lengths { get; } = chains.Lengths;

    public override Chains Preview => chains;

    public override SamplingReport? Report => chains.Report;

    public override void Fill(Summary summary)
    {
        using var summarisers = new ThreadLocal<BlockSummariser>(() => new BlockSummariser(summary));
        using var spares = new ThreadLocal<NormalEquations[]?>();
        TaskCompletionSource[] merged = [.. Enumerable.Range(0, summary.Batching.Folds).Select(_ => new TaskCompletionSource())];
        threads.Run(summary.Batching.Folds, FillFold);

        void FillFold(int fold, CancellationToken token)
        {
            NormalEquations[] equations = spares.Value ?? summary.EmptyEquations();
            Array.ForEach(spares.Value ?? [], used => used.Clear());
            for (int chain = 0; chain < Lengths.Count; chain++)
            {
                (int first, int end) = summary.Batching.DrawsIn(fold, chain);
                for (int count; first < end; first += count)
                {
                    token.ThrowIfCancellationRequested();
                    count = Math.Min(DrawBlock.Capacity, end - first);
                    summarisers.Value!.Add(chains.Block(chain, first, count), equations);
                }
            }

            if (fold > 0 && summary.Kept is not Equations.ByFold)
            {
                merged[fold - 1].Task.Wait(token);
            }

            spares.Value = summary.Merge(fold, equations) ? equations : null;
            merged[fold].SetResult();
        }
    }
}

/// <summary>Chains too long to keep: each block is summarised on the thread that sampled it, and dropped.</summary>
internal sealed class LiveDraws(SamplingRun run, ChainRange range, ProgressMeter meter, Chains preview) : DrawSource
{
    private SamplingReport? report;

    public override IReadOnlyList<int> Lengths { get; } = [.. Enumerable.Repeat(range.Draws, range.Count)];

    public override Chains Preview => preview;

    public override SamplingReport? Report => report;

    /// <summary>Samples the chains now if they are small enough to keep, else during the pass.</summary>
    public static DrawSource Of(SamplingRun run, ChainRange range, ProgressMeter meter)
    {
        const double MostStoredNumbers = 2e6;
        if ((double)range.Count * range.Draws * run.Names.Count <= MostStoredNumbers)
        {
            return new StoredDraws(run.Store(range, meter), run.Threads);
        }

        ChainRange start = range with { Count = Math.Min(range.Count, 4), Draws = Math.Min(range.Draws, Pilot.Size) };
        return new LiveDraws(run, range, meter, run.Store(start, new ProgressMeter(null, 1)));
    }

    public override void Fill(Summary summary)
    {
        var tallies = new ChainTallies(summary);
        DrawSink NewSink()
        {
            var summariser = new BlockSummariser(summary);
            return block => tallies.Add(block with { Chain = block.Chain - range.First }, summariser);
        }

        report = run.Stream(range, NewSink, meter);
    }
}
