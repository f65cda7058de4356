using CvInterop.Numerics;

namespace CvInterop.Sampling;

/// <summary>
/// Carries kicks forward in time, as a linearised chain would: each group of coordinates forgets at its own fixed rate.
/// What one stage forgets enters the next, so later stages rise and fade more slowly. The filter is linear, so kicks
/// of mean zero give series of mean zero.
/// </summary>
/// <param name="rates">For each group, the logarithm of the factor by which it forgets in one advance.</param>
internal sealed class RelaxationFilter(double[] rates)
{
    public const int Stages = 6;

    private readonly double[] kept = Array.ConvertAll(rates, rate => Math.Exp(-rate));

    // The mean of the decay over one advance, so that a stiff group's effect adds up rightly too.
    private readonly double[] averages = Array.ConvertAll(rates, rate => -double.ExpM1(-rate) / rate);

    /// <summary>A row for each stage, and a column for each group.</summary>
    public Matrix State { get; } = new(Stages, rates.Length);

    /// <summary>Adds a kick to each group, and fills each stage's total over the time until the next advance.</summary>
    public void Advance(ReadOnlySpan<double> kicks, Span<double> totals)
    {
        Span<double> first = State[0];
        Vectors.MultiplyAdd(first, kept, kicks, first);
        for (int stage = 1; stage < Stages; stage++)
        {
            Span<double> own = State[stage];
            Vectors.AddScaled(-1, State[stage - 1], own);
            Vectors.MultiplyAdd(own, kept, State[stage - 1], own);
        }

        for (int stage = 0; stage < Stages; stage++)
        {
            totals[stage] = Vectors.Dot(State[stage], averages);
        }
    }
}
