using CvInterop.Numerics;

namespace CvInterop.Estimation;

/// <summary>Turns corrected batch sums into the figures of an <see cref="Estimate"/>.</summary>
internal sealed class Estimator
{
    private readonly Summary summary;
    private readonly ErrorBars errorBars;
    private readonly MixingCheck mixing;
    private readonly int count;
    private readonly (ErrorBar Bar, double Variance)[] plain;

    public Estimator(Summary summary, ErrorBars errorBars, MixingCheck mixing)
    {
        (this.summary, this.errorBars, this.mixing, count) = (summary, errorBars, mixing, summary.Design.Names.Count);
        Matrix sums = LinearFits.Plain(summary);
        plain = [.. Enumerable.Range(0, count).Select(k => (errorBars.Of(sums[k]), VarianceOf(sums, k)))];
    }

    public IEnumerable<Warning> Warnings()
    {
        string[] undefined = [.. summary.Design.Names.Where((_, k) => double.IsNaN(plain[k].Bar.Mean))];
        if (undefined.Length > 0)
        {
            yield return new Warning(
                "undefined-integrand", $"No estimate for {Spelling.List(undefined)}: NaN or infinite at some draw.");
        }
    }

    public Estimate Of(int k, Method method, Correction correction)
    {
        double shift = summary.Design.Shifts[k];
        ErrorBar bar = errorBars.Of(correction.Sums[k]);
        double variance = Reported(bar, k), sd = Math.Sqrt(VarianceOf(correction.Sums, k));
        return new Estimate
        {
            Integrand = summary.Design.Names[k],
            Method = method.ToString(),
            Chosen = correction.Chosen?[k],
            Value = shift + bar.Mean,
            Mcse = Math.Sqrt(variance),
            DegreesOfFreedom = bar.DegreesOfFreedom,
            AsymptoticVariance = variance * summary.Batching.Draws,
            Vrf = variance == 0 ? 1 : Reported(plain[k].Bar, k) / variance,
            Ess = plain[k].Variance / variance,
            Rhat = mixing.Rhats[k],
            Sd = sd,
            SdMcse = mixing.IsStuck ? double.NaN : sd == 0 ? 0 : ErrorOfVariance(correction.Sums, k) / (2 * sd),
            ByChain = [.. errorBars.MeansByChain(correction.Sums[k].ToArray()).Select(mean => shift + mean)],
        };
    }

    /// <summary>The variance of the mean; where a correction is exact, rounding is what remains.</summary>
    private double Reported(ErrorBar bar, int k)
    {
        double rounding = 1e-15 * (Math.Abs(summary.Design.Shifts[k] + bar.Mean) + Math.Sqrt(plain[k].Variance));
        return mixing.IsStuck ? double.NaN
            : plain[k].Variance == 0 ? 0
            : bar.Variance < rounding * rounding ? rounding * rounding : bar.Variance;
    }

    private double VarianceOf(Matrix sums, int k) =>
        errorBars.Mean(sums[count + k]) - Math.Pow(errorBars.Mean(sums[k]), 2);

    /// <summary>The standard error of mean(f^2) - mean(f)^2, by the delta method.</summary>
    private double ErrorOfVariance(Matrix sums, int k)
    {
        double[] influence = sums[count + k].ToArray();
        Vectors.AddScaled(-2 * errorBars.Mean(sums[k]), sums[k], influence);
        return Math.Sqrt(errorBars.Of(influence).Variance);
    }
}
