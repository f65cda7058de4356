using CvInterop.Numerics;

namespace CvInterop.Estimation;

/// <summary>All that is checked of a summary's draws before any control variate is trusted.</summary>
internal sealed class Checks
{
    private readonly SteinCheck? stein;
    private readonly TailCheck tails;
    private readonly int integrands;

    public Checks(Summary summary, DrawSource source, bool isUnadjusted, Threads threads)
    {
        IReadOnlyList<string> names = source.Preview.Names;
        integrands = summary.Design.Names.Count;
        Mixing = new MixingCheck(summary, names, threads);
        tails = new TailCheck(summary, names, threads);
        Events = new EventCheck(summary);

        // Our own samplers' scores are right. For another's bias there is room, but not enough to hide a factor of 2.
        double widening =
            source.Report is { Options.IsUnadjusted: true } ? double.PositiveInfinity
            : isUnadjusted ? 0.7
            : 0;
        stein = Mixing.IsStuck ? null : new SteinCheck(summary, names, widening, threads);
    }

    public MixingCheck Mixing { get; }

    public EventCheck Events { get; }

    /// <summary>Whether an integrand's error bar may be narrower than the plain one.</summary>
    public bool MayTighten(int k) => !tails.Affects(k) && Events.ExtraVariance(k) == 0;

    /// <summary>Whether a method that chooses may use control variates on a response.</summary>
    public bool MayCorrect(int response) => stein is { Failed: false } && MayTighten(response % integrands);

    public IEnumerable<Warning> Warnings() =>
        [
            .. Mixing.Warnings(),
            .. stein?.Warnings() ?? [],
            .. tails.Warnings(),
            .. Mixing.IsStuck ? [] : Events.Warnings(),
        ];
}
