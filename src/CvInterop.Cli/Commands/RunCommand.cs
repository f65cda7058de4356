using System.CommandLine;
using CvInterop.Hosting;
using Microsoft.Extensions.DependencyInjection;
using Microsoft.Extensions.Hosting;

namespace CvInterop.Cli;

internal static class RunCommand
{
    private static readonly Argument<string> File = new("experiment") { Description = "The TOML file." };

    private static readonly Option<string[]> Set = new("--set")
    {
        Description = "Replace a setting of the file. May be repeated.",
        HelpName = "section.key=value",
    };

    public static Command Create(Terminal terminal)
    {
        var command = new Command("run", "Sample a target and estimate its means.") { File, Set };
        OutputOptions.AddTo(command);
        command.SetAction((arguments, interrupt) => RunAsync(arguments, terminal, interrupt));
        return command;
    }

    private static async Task RunAsync(ParseResult arguments, Terminal terminal, CancellationToken interrupt)
    {
        using IHost host = ConsoleHost.Build(arguments);
        Experiment experiment = host.Services.GetRequiredService<ExperimentLoader>()
            .Load(arguments.GetRequiredValue(File), arguments.GetValue(Set) ?? []);
        await host.StartAsync(interrupt);
        ExperimentResult result = await ProgressBar.ShowAsync(terminal, async progress =>
        {
            RunOptions options = OutputOptions.Read(arguments) with { Progress = progress };
            ExperimentJob job = await host.Services.GetRequiredService<ExperimentQueue>().EnqueueAsync(experiment, options, interrupt);
            return await job.Completion;
        });
        OutputOptions.Print(result, arguments, terminal);
        await host.StopAsync(CancellationToken.None);
    }
}
