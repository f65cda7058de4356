using CvInterop.Estimation;
using CvInterop.Formats;
using CvInterop.Hosting;
using Spectre.Console;

namespace CvInterop.Cli;

/// <summary>Estimates as a table for each run.</summary>
internal static class ResultTable
{
    public static void Print(ExperimentResult result, Terminal terminal)
    {
        IAnsiConsole console = Terminal.Rich(terminal.Output, terminal.OutputIsScreen);
        Array.ForEach([.. result.Notes], terminal.Output.WriteLine);
        foreach ((int index, Result run) in result.Runs.Index())
        {
            terminal.Output.WriteLine($"{(index > 0 ? "\n" : "")}{Digits.Describe(run)}\n");
            console.Write(Build(run));
        }
    }

    private static Table Build(Result run)
    {
        Table table = new Table().NoBorder();
        string[] headings = ["integrand", "method", "estimate", "MCSE", "95% interval", "VRF", "sd"];
        foreach ((int index, string heading) in headings.Index())
        {
            table.AddColumn(new TableColumn(new Text(heading, new Style(decoration: Decoration.Bold)))
            {
                Alignment = index < 2 ? Justify.Left : Justify.Right,
                Padding = new Padding(0, 0, 2, 0),
            });
        }

        foreach (Estimate estimate in run.Estimates)
        {
            var style = new Style(decoration: estimate.Method == "plain" && run.Estimates[^1].Method != "plain" ? Decoration.Dim : Decoration.None);
            table.AddRow(Cells(estimate).Select(cell => new Text(cell, style)));
        }

        return table;
    }

    private static string[] Cells(Estimate estimate)
    {
        (double lower, double upper) = estimate.Interval();
        return
        [
            estimate.Integrand,
            estimate.Chosen is null ? estimate.Method : $"{estimate.Method}: {estimate.Chosen}",
            Digits.Matched(estimate.Value, estimate.Mcse),
            Digits.Rough(estimate.Mcse),
            $"[{Digits.Matched(lower, estimate.Mcse)}, {Digits.Matched(upper, estimate.Mcse)}]",
            Digits.Rough(estimate.Vrf),
            Digits.Matched(estimate.Sd, estimate.SdMcse),
        ];
    }
}
