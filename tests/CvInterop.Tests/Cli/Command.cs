using System.Text.Json;
using CvInterop.Cli;

namespace CvInterop.Tests.Cli;

/// <summary>The outcome of a command, run in this process.</summary>
internal sealed record Command(int Status, string Output, string Error)
{
    public JsonElement Json => Status == 0 ? JsonElement.Parse(Output) : throw new InvalidOperationException(Error);

    public static Command Run(params string[] arguments)
    {
        using StringWriter output = new(), error = new();
        int status = CommandLine.RunAsync(arguments, new Terminal(output, error), default).GetAwaiter().GetResult();
        return new Command(status, output.ToString(), error.ToString());
    }

    public JsonElement Estimate(string integrand, string method) => Json.GetProperty("estimates").EnumerateArray()
        .Single(row => row.GetProperty("integrand").GetString() == integrand && row.GetProperty("method").GetString() == method);

    public void ExpectOneLine(int status, string words)
    {
        Assert.Equal((status, ""), (Status, Output));
        Assert.Contains(words, Assert.Single(Error.TrimEnd().Split('\n')), StringComparison.Ordinal);
    }
}
