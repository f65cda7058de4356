using System.Collections.Concurrent;
using System.Runtime.CompilerServices;
using CvInterop.Numerics;

namespace CvInterop.Formulas;

/// <summary>
/// Joins the parts of a regression. Its coordinates are the fixed effects', then ln sigma if there is noise, then each
/// group term's. The reported values come in the same order.
/// </summary>
internal sealed class RegressionPosterior
{
    private readonly Response response;
    private readonly double[] baseline;
    private readonly GroupEffects[] groups;
    private readonly Range[] groupRanges;
    private readonly double noiseRate;
    private readonly ConcurrentBag<Workspace> idleWorkspaces = [];

    public RegressionPosterior(Formula formula, ModelFrame frame, Response response, Priors priors)
    {
        this.response = response;
        baseline = response.Baseline;
        Fixed = new FixedEffects(DesignMatrix.Of(formula.Fixed, frame), frame.Rows, response, priors);
        noiseRate = (response.HasNoise ? priors.ExponentialRate("sigma") : null) ?? 1 / response.Unit;
        GroupDesign[] designs = [.. formula.Groups.SelectMany(term => GroupDesign.Of(term, frame))];
        LevelEvidence[][] evidence = RoughFit.Of(response, Fixed.Design, designs);
        groups = [.. designs.Select((design, g) => new GroupEffects(design, evidence[g], response, priors))];

        List<string> names = [.. Fixed.Names];
        if (response.HasNoise)
        {
            names.Add("sigma");
        }

        groupRanges = new Range[groups.Length];
        for (int g = 0; g < groups.Length; g++)
        {
            groupRanges[g] = names.Count..(names.Count + groups[g].Count);
            names.AddRange(groups[g].Names);
        }

        Names = names;
    }

    public IReadOnlyList<string> Names { get; }

    public FixedEffects Fixed { get; }

    private int NoiseIndex => Fixed.Count;

    public IEnumerable<string> DescribePriors()
    {
        string[] noise = response.HasNoise ? [$"sigma ~ exponential({Priors.Print(noiseRate)})"] : [];
        return [.. Fixed.DescribePriors(), .. noise, .. groups.SelectMany(group => group.DescribePriors())];
    }

    /// <summary>Returns the potential at one point, and writes its gradient.</summary>
    [MethodImpl(Simd.Hot)]
    public double Evaluate(ReadOnlySpan<double> point, Span<double> gradient)
    {
        Workspace work = TakeWorkspace();
        Span<double> rows = work.Rows.AsSpan(0, baseline.Length);
        baseline.CopyTo(rows);
        Fixed.AddTo(rows, point);
        for (int g = 0; g < groups.Length; g++)
        {
            groups[g].AddTo(rows, point[groupRanges[g]], work.Groups[g]);
        }

        // This turns the rows' linear predictors into the slopes of their losses.
        var noise = new Noise(response.HasNoise ? point[NoiseIndex] : 0);
        double potential = response.Evaluate(work.Rows, ref noise);
        potential += Fixed.Differentiate(point[..Fixed.Count], rows, gradient[..Fixed.Count]);
        for (int g = 0; g < groups.Length; g++)
        {
            Range own = groupRanges[g];
            potential += groups[g].Differentiate(point[own], rows, gradient[own], ref noise, work.Groups[g]);
        }

        if (response.HasNoise)
        {
            // The exponential prior, and the Jacobian of sigma in its logarithm.
            double decay = noiseRate * Sigma(point);
            potential += decay - noise.LogSd;
            gradient[NoiseIndex] = noise.Gradient + decay - 1;
        }

        idleWorkspaces.Add(work);
        return potential;
    }

    /// <summary>The parameters at a point, in the data's units.</summary>
    public void Report(ReadOnlySpan<double> point, Span<double> values)
    {
        Workspace work = TakeWorkspace();
        Fixed.Report(point[..Fixed.Count], values[..Fixed.Count]);
        if (response.HasNoise)
        {
            values[NoiseIndex] = Sigma(point);
        }

        for (int g = 0; g < groups.Length; g++)
        {
            groups[g].Report(point[groupRanges[g]], values[groupRanges[g]], work.Groups[g]);
        }

        idleWorkspaces.Add(work);
    }

    private double Sigma(ReadOnlySpan<double> point) => response.Unit * Math.Exp(point[NoiseIndex]);

    private Workspace TakeWorkspace() =>
        idleWorkspaces.TryTake(out Workspace? idle)
            ? idle
            : new Workspace(
                new double[Simd.Padded(baseline.Length)],
                Array.ConvertAll(groups, group => group.NewWorkspace())
            );

    /// <summary>What one thread needs for one point. The rows are padded to whole vectors.</summary>
    private sealed record Workspace(double[] Rows, GroupEffects.Workspace[] Groups);
}
