using System.Runtime.CompilerServices;
using CvInterop.Numerics;
using CvInterop.Targets;

namespace CvInterop.Sampling;

/// <summary>Takes one group of chains through burn-in and sampling.</summary>
internal sealed class GroupRun
{
    private readonly SamplerOptions options;
    private readonly ChainGroup group;
    private readonly Adaptation? adaptation;
    private readonly ProgressMeter meter;
    private readonly CancellationToken cancellation;
    private long reportedIteration, reportedAt = Environment.TickCount64;

    public GroupRun(
        IPotential potential,
        SamplerOptions options,
        StartingPoints starts,
        Range chains,
        ProgressMeter meter,
        CancellationToken cancellation)
    {
        (this.options, this.meter, this.cancellation) = (options, meter, cancellation);
        int[] indices = [.. Enumerable.Range(chains.Start.Value, chains.End.Value - chains.Start.Value)];
        Preconditioner? preconditioner = Adaptation.PreconditionerFor(options, indices.Length, potential.Dimension);
        group = new ChainGroup(potential, options.Seed, indices[0], [.. indices.Select(starts.Point)], preconditioner);
        for (int chain = 0; chain < group.Count; chain++)
        {
            group.SetStep(chain, options.Step ?? 0);
        }

        adaptation = options.Step is null ? new Adaptation(group, options, [.. indices.Select(starts.Scales)]) : null;
    }

    public ChainReport[] Run(DrawSink sink)
    {
        BurnIn();
        ITransition transition = Transition(options.Kind);
        var recorder = new Recorder(group, Math.Min(DrawBlock.Capacity, options.Draws));
        for (int first = 0, count; first < options.Draws; first += count)
        {
            count = Math.Min(DrawBlock.Capacity, options.Draws - first);
            Record(transition, recorder, count);
            recorder.Flush(first, sink);
        }

        Report();
        return
        [
            .. Enumerable.Range(0, group.Count).Select(chain =>
                new ChainReport(group.StepOf(chain), group.Accepted[0, chain] / options.Draws, (long)group.NonFinite[0, chain])),
        ];
    }

    private ITransition Transition(SamplerKind kind) => kind switch
    {
        SamplerKind.Mala => new Mala(group),
        SamplerKind.Ula => new Ula(group),
        SamplerKind.Rwm => new Rwm(group),
        _ => throw new InvalidInputException($"Unknown sampler {kind}."),
    };

    [MethodImpl(Simd.Hot)]
    private void BurnIn()
    {
        bool tunesAsMala = options is { Kind: SamplerKind.Ula, Step: null };
        ITransition transition = Transition(tunesAsMala ? SamplerKind.Mala : options.Kind);
        while (group.Iteration < options.BurnIn)
        {
            Step(transition);
            adaptation?.Observe();
        }

        group.Accepted.Clear();
        group.NonFinite.Clear();
    }

    [MethodImpl(Simd.Hot)]
    private void Record(ITransition transition, Recorder recorder, int count)
    {
        for (int i = 0; i < count; i++)
        {
            Step(transition);
            recorder.Add();
        }
    }

    [MethodImpl(Simd.Inline)]
    private void Step(ITransition transition)
    {
        cancellation.ThrowIfCancellationRequested();
        transition.Step();
        if (group.Iteration % 16 == 0 && Environment.TickCount64 - reportedAt >= ProgressMeter.IntervalMilliseconds)
        {
            Report();
        }
    }

    private void Report()
    {
        meter.Advance((group.Iteration - reportedIteration) * (double)group.Count);
        (reportedIteration, reportedAt) = (group.Iteration, Environment.TickCount64);
    }
}
