using CvInterop.Formats;
using MathNet.Numerics.Statistics;

namespace CvInterop.Studies;

/// <summary>Runs the coverage study and prints it as a Markdown table.</summary>
/// <param name="Examples">The folder of the example experiments.</param>
/// <param name="Repeats">The runs behind each row.</param>
/// <param name="Filters">A row is run if its target's name and size, such as "4 x 1,000", hold all of these.</param>
internal sealed record CoverageStudy(string Examples, int Repeats, IReadOnlyList<string> Filters)
{
    private const int DefaultRepeats = 500;

    // The longest runs are repeated this many times less often.
    private const int LongRunSaving = 5;

    private static readonly Size Usual = new(4, 1000);
    private static readonly Size LongRun = new(4, 25_000);
    private static readonly Size[] MalaSizes =
    [
        new(1, 250),
        new(1, 1000),
        new(1, 5000),
        new(4, 250),
        Usual,
        new(4, 5000),
    ];
    private static readonly double[] Probabilities = [0.05, 0.5, 0.95];

    /// <summary>From a command line: the number of repeats if it comes first, then the filters.</summary>
    public static CoverageStudy Parse(string examples, string[] arguments) =>
        arguments is [string first, .. string[] rest] && int.TryParse(first, out int repeats)
            ? new CoverageStudy(examples, repeats, rest)
            : new CoverageStudy(examples, DefaultRepeats, arguments);

    public void PrintMeans()
    {
        PrintHeading();
        foreach (KnownTarget target in KnownTargets.All(Examples))
        {
            foreach (Size size in SizesFor(target).Where(size => IsWanted(target, size)))
            {
                int repeats = size == LongRun ? Math.Max(1, Repeats / LongRunSaving) : Repeats;
                PrintRow(target.Name, size, Coverage.OfMeans(target, size.Chains, size.Draws, repeats));
            }
        }
    }

    public void PrintQuantiles()
    {
        PrintHeading();
        foreach (KnownTarget target in KnownTargets.WithQuantiles(Examples).Where(target => IsWanted(target, Usual)))
        {
            Coverage[] rows = Coverage.OfQuantiles(target, Probabilities, Usual.Chains, Usual.Draws, Repeats);
            foreach ((double probability, Coverage found) in Probabilities.Zip(rows))
            {
                PrintRow($"{target.Name}, {100 * probability:F0}%", Usual, found);
            }
        }
    }

    private static Size[] SizesFor(KnownTarget target)
    {
        if (target.ExactSampler is not null)
        {
            return [new(4, 250), Usual];
        }

        return target.Name.StartsWith("banknote", StringComparison.Ordinal) ? [.. MalaSizes, LongRun] : MalaSizes;
    }

    private static void PrintHeading()
    {
        Console.WriteLine(
            "| target | chains x draws | auto covers | plain covers | median gain in MSE | least gain "
                + "| median MSE / claimed | largest | warnings |"
        );
        Console.WriteLine("| --- | ---: | ---: | ---: | ---: | ---: | ---: | ---: | ---: |");
    }

    private static void PrintRow(string name, Size size, Coverage found) =>
        Console.WriteLine(
            $"| {name} | {size} | {100 * found.Covered:F1}% | {100 * found.PlainCovered:F1}% "
                + $"| {Digits.Rough(found.Gains.Median())} | {Digits.Rough(found.Gains.Min())} "
                + $"| {found.ErrorsOverClaims.Median():F2} | {found.ErrorsOverClaims.Max():F2} "
                + $"| {Alarms(found)} |"
        );

    /// <summary>Each code with the share of the runs that drew it.</summary>
    private static string Alarms(Coverage found)
    {
        IEnumerable<string> codes = found
            .Warnings.SelectMany(run => run)
            .Select(warning => warning.Code)
            .Distinct()
            .Order();
        IEnumerable<string> shares = codes.Select(code =>
            $"{100 * found.ShareThatWarned(warning => warning.Code == code):F1}% `{code}`"
        );
        return string.Join(", ", shares.DefaultIfEmpty("none"));
    }

    private bool IsWanted(KnownTarget target, Size size) =>
        Filters.All(filter => $"{target.Name} {size}".Contains(filter, StringComparison.OrdinalIgnoreCase));

    private sealed record Size(int Chains, int Draws)
    {
        public override string ToString() => $"{Chains} x {Draws:N0}";
    }
}
