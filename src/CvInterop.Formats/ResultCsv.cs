using System.Globalization;
using CvInterop.Estimation;
using nietras.SeparatedValues;

namespace CvInterop.Formats;

/// <summary>estimates.csv: a row for each run, integrand and method, at full precision.</summary>
public static class ResultCsv
{
    private const int Format = 1;

    /// <summary>The text of the file. A figure that cannot be given is an empty cell.</summary>
    /// <param name="results">One for each run.</param>
    public static string Write(IReadOnlyList<Result> results)
    {
        using var text = new StringWriter { NewLine = "\n" };
        using (SepWriter csv = Sep.New(',').Writer(options => options with { Escape = true }).To(text))
        {
            foreach ((int run, Result result) in results.Index())
            {
                foreach (Estimate estimate in result.Estimates)
                {
                    using SepWriter.Row row = csv.NewRow();
                    foreach ((string heading, string cell) in Cells(run, result, estimate))
                    {
                        row[heading].Set(cell);
                    }
                }
            }
        }

        return text.ToString();
    }

    private static (string, string)[] Cells(int run, Result result, Estimate estimate)
    {
        (double lower, double upper) = estimate.Interval();
        return
        [
            ("run", Number(run)),
            ("sampler", result.Sampling is { } sampling ? Spelling.Of(sampling.Options.Kind) : ""),
            ("step", Number(result.Sampling?.Step ?? double.NaN)),
            ("integrand", AsText(estimate.Integrand)),
            ("method", AsText(estimate.Method)),
            ("chosen", AsText(estimate.Chosen ?? estimate.Method)),
            ("estimate", Number(estimate.Value)),
            ("mcse", Number(estimate.Mcse)),
            ("lower", Number(lower)),
            ("upper", Number(upper)),
            ("asymptotic_variance", Number(estimate.AsymptoticVariance)),
            ("vrf", Number(estimate.Vrf)),
            ("ess", Number(estimate.Ess)),
            ("rhat", Number(estimate.Rhat)),
            ("sd", Number(estimate.Sd)),
            ("sd_mcse", Number(estimate.SdMcse)),
            ("format", Number(Format)),
        ];
    }

    private static string Number(double value) =>
        double.IsFinite(value) ? value.ToString(CultureInfo.InvariantCulture) : "";

    /// <summary>A spreadsheet runs a cell that starts like a formula, unless an apostrophe comes first.</summary>
    private static string AsText(string name) => name.TrimStart() is ['=' or '+' or '-' or '@', ..] ? $"'{name}" : name;
}
