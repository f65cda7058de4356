using System.Globalization;
using CvInterop.Estimation;

namespace CvInterop.Formats;

/// <summary>Numbers for people: no more digits than their error supports. What is not a number shows as n/a.</summary>
public static class Digits
{
    private const string Undefined = "n/a";

    /// <summary>A value, rounded where the second digit of its error stands.</summary>
    /// <param name="value">The value.</param>
    /// <param name="error">Its standard error.</param>
    public static string Matched(double value, double error)
    {
        if (!double.IsFinite(value) || !double.IsNormal(error))
        {
            return double.IsFinite(value) ? Format(value, "G6") : Undefined;
        }

        int first = Exponent(Math.Max(Math.Abs(value), error)), last = Math.Max(Exponent(error) - 1, first - 14);
        return first is >= -5 and < 9 && last <= 3
            ? Format(last > 0 ? Math.Round(value / Math.Pow(10, last)) * Math.Pow(10, last) : value, $"F{Math.Max(0, -last)}")
            : Format(value, $"0.{new string('0', Math.Max(0, (value == 0 ? last : Exponent(value)) - last))}e+00");
    }

    /// <summary>Two significant digits, as suits an error or a variance ratio.</summary>
    /// <param name="value">The value.</param>
    public static string Rough(double value) =>
        !double.IsFinite(value) ? Undefined
        : value == 0 ? "0"
        : Exponent(value) is >= 1 and < 9 ? Format(double.Parse(Format(value, "E1"), CultureInfo.InvariantCulture), "N0")
        : Exponent(value) is >= -3 and < 1 ? Format(value, $"F{1 - Exponent(value)}")
        : Format(value, "0.0e+00");

    /// <summary>One line on how a result's draws were made and used.</summary>
    /// <param name="result">The result.</param>
    public static string Describe(Result result)
    {
        string draws = result.Draws % result.Chains == 0
            ? $"{result.Chains} x {Format(result.Draws / result.Chains, "N0")} draws"
            : $"{Format(result.Draws, "N0")} draws in {result.Chains} chains";
        string fit = $"fit: {Spelling.Of(result.Fit)}";
        return result.Sampling is not { } sampling
            ? $"{draws}; {fit}"
            : $"{Spelling.Of(sampling.Options.Kind).ToUpperInvariant()}: {draws}, step {Format(sampling.Step, "G3")}"
                + $"{(sampling.Options.Step is null ? " (adapted)" : "")}, acceptance {Format(sampling.Acceptance, "F2")}; {fit}";
    }

    /// <summary>The power of ten after rounding to two digits.</summary>
    private static int Exponent(double value) => (int)Math.Floor(Math.Log10(Math.Abs(value) / 0.995));

    private static string Format(double value, string format) => value.ToString(format, CultureInfo.InvariantCulture);
}
