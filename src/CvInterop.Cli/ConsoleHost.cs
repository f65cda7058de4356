using System.CommandLine;
using CvInterop.Hosting;
using CvInterop.Python;
using Microsoft.Extensions.DependencyInjection;
using Microsoft.Extensions.Hosting;
using Microsoft.Extensions.Logging;

namespace CvInterop.Cli;

/// <summary>The generic host that commands run on.</summary>
internal static class ConsoleHost
{
    public static IHost Build(ParseResult arguments)
    {
        HostApplicationBuilder builder = Host.CreateEmptyApplicationBuilder(null);
        builder
            .Services.AddCvInterop()
            .AddCvInteropPython(arguments.GetValue(CommandLine.Python))
            .AddSingleton<IHostLifetime, CommandLifetime>();
        if (arguments.GetValue(CommandLine.Verbose))
        {
            builder.Logging.AddConsole(options => options.LogToStandardErrorThreshold = LogLevel.Trace);
        }

        return builder.Build();
    }

    /// <summary>The command starts and stops the host, and the program handles signals.</summary>
    private sealed class CommandLifetime : IHostLifetime
    {
        public Task WaitForStartAsync(CancellationToken cancellationToken) => Task.CompletedTask;

        public Task StopAsync(CancellationToken cancellationToken) => Task.CompletedTask;
    }
}
