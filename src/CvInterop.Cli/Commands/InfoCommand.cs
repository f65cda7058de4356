using System.CommandLine;
using System.Runtime.InteropServices;

namespace CvInterop.Cli;

internal static class InfoCommand
{
    public static Command Create(Terminal terminal)
    {
        var command = new Command("info", "Show the version and what this machine computes with.");
        command.SetAction(_ => terminal.Output.WriteLine(
            $"""
            version         {Platform.Version}
            runtime         {RuntimeInformation.FrameworkDescription}, {RuntimeInformation.RuntimeIdentifier}
            cores           {Environment.ProcessorCount}
            SIMD width      {Platform.VectorBits} bits
            linear algebra  {Platform.LinearAlgebra}
            """));
        return command;
    }
}
