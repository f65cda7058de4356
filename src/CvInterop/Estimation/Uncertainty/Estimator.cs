using CvInterop.Numerics;

namespace CvInterop.Estimation;

/// <summary>Turns corrected batch sums into the figures of an <see cref="Estimate"/>.</summary>
internal sealed class Estimator
{
    private readonly RunSums run;
    private readonly Verdict verdict;
    private readonly ErrorBars errorBars;
    private readonly ErrorBar[] plainBars;
    private readonly double[] roundings;

    // The plain average comes first.
    private double[]? plainFloors;

    public Estimator(RunSums run, Verdict verdict, ReduceOptions options)
    {
        this.run = run;
        this.verdict = verdict;
        errorBars = new ErrorBars(run, options.Variance, options.VarianceBandwidth)
        {
            ChainsDisagree = verdict.ChainsDisagree,
        };
        plainBars = new ErrorBar[Responses.Integrands];
        roundings = new double[Responses.Count];
        run.Threads.Run(plainBars.Length, k => plainBars[k] = errorBars.Of(run.Plain[k]));
        run.Threads.Run(roundings.Length, response => roundings[response] = errorBars.RoundingVariance(response));
    }

    private Responses Responses => run.Responses;

    /// <param name="corrected">A method's sums.</param>
    /// <param name="withCurves">How many of the first integrands get curves.</param>
    public Estimate[] Of(CorrectedRun corrected, int withCurves)
    {
        Curves[] curves = CurveMaker.For(corrected, Math.Min(withCurves, Responses.Integrands));
        double[] floors = InputRounding.Variances(run, corrected.Fit);
        plainFloors ??= floors;
        var estimates = new Estimate[Responses.Integrands];
        run.Threads.Run(estimates.Length, k =>
            estimates[k] = Of(k, corrected, floors[k]) with { Curves = curves.ElementAtOrDefault(k) }
        );
        return estimates;
    }

    private Estimate Of(int k, CorrectedRun corrected, double floor)
    {
        IntegrandVerdict checks = verdict.Integrands[k];
        ErrorBar bar = BarOf(corrected, [new ResponseWeight(k, 1)]);
        if (bar.Variance > plainBars[k].Variance)
        {
            bar = UnseenTails.WorseThanPlain(bar, plainBars[k]);
        }
        else if (!checks.MayTighten)
        {
            bar = plainBars[k] with { Mean = bar.Mean };
        }

        double shift = Responses.Shifts[k];
        double variance = Reported(bar, k, floor);
        double sd = checks.IsConstant ? 0 : Math.Sqrt(VarianceOf(corrected.Sums.Values, k));
        return new Estimate
        {
            Integrand = Responses.Names[k],
            Method = corrected.Fit.Name,
            Chosen = corrected.Fit.Chosen?[k],
            Value = checks.IsIndicator ? Math.Clamp(shift + bar.Mean, 0, 1) : shift + bar.Mean,
            IsProbability = checks.IsIndicator,
            Mcse = Math.Sqrt(variance),
            DegreesOfFreedom = bar.DegreesOfFreedom,
            AsymptoticVariance = variance * run.Batching.Draws,
            IsConstant = checks.IsConstant,
            Vrf = variance == 0 || checks.IsConstant ? 1 : Reported(plainBars[k], k, plainFloors![k]) / variance,
            Ess = VarianceOf(run.Plain, k) / variance,
            Rhat = checks.Rhat,
            Sd = sd,
            SdMcse = ErrorOfSd(corrected, k, sd),
            ByChain = [.. errorBars.MeansByChain(corrected.Sums.Values[k]).Select(mean => shift + mean)],
        };
    }

    /// <summary>The variance of the mean; where a correction is exact, rounding is what remains.</summary>
    private double Reported(ErrorBar bar, int k, double floor) =>
        verdict.IsStuck
            ? double.NaN
            : Math.Max(bar.Variance, Math.Max(floor, roundings[k])) + verdict.Integrands[k].ExtraVariance;

    private double VarianceOf(Matrix sums, int k) =>
        errorBars.Mean(sums[Responses.SquareOf(k)]) - Math.Pow(errorBars.Mean(sums[k]), 2);

    /// <summary>The standard error of the root of mean(f^2) - mean(f)^2, by the delta method.</summary>
    private double ErrorOfSd(CorrectedRun corrected, int k, double sd)
    {
        if (verdict.IsStuck)
        {
            return double.NaN;
        }

        int square = Responses.SquareOf(k);
        double mean = errorBars.Mean(corrected.Sums.Values[k]);
        ErrorBar bar = BarOf(corrected, [new ResponseWeight(square, 1), new ResponseWeight(k, -2 * mean)]);
        return sd == 0 ? 0 : Math.Sqrt(Math.Max(bar.Variance, roundings[square])) / (2 * sd);
    }

    /// <summary>The error bar of a combination of responses, of which the first is the main one.</summary>
    private ErrorBar BarOf(CorrectedRun corrected, ResponseWeight[] combination)
    {
        ErrorBar bar = errorBars.Of(corrected.Sums, corrected.InSample, combination);
        int main = combination[0].Response;
        double variance = bar.Variance * (corrected.Widenings?[main] ?? 1);

        // The plain average misses that mass altogether, so allowing for it never makes a bar wider than the plain one.
        double unreached = corrected.Unreached.VarianceOfMean(main, errorBars.Mean(corrected.Sums.Values[main]));
        double room = unreached > 0 ? Math.Max(0, errorBars.Of(run.Plain[main]).Variance - variance) : 0;
        return bar with { Variance = variance + double.MinNumber(unreached, room) };
    }
}
