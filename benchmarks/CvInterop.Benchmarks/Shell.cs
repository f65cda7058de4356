using System.Diagnostics;
using System.Globalization;

namespace CvInterop.Benchmarks;

/// <summary>Files and processes for the peers.</summary>
internal static class Shell
{
    private static readonly string Root = FindRoot(AppContext.BaseDirectory);

    public static string InRepository(string path) => Path.Combine(Root, path);

    public static string Scratch(string name) =>
        Path.Combine(Directory.CreateDirectory(InRepository("artifacts/benchmarks")).FullName, name);

    public static string Scratch(string name, ReadOnlySpan<byte> content)
    {
        File.WriteAllBytes(Scratch(name), content);
        return Scratch(name);
    }

    /// <summary>Runs a program and returns its standard output.</summary>
    public static string Run(string program, params object[] arguments)
    {
        var start = new ProcessStartInfo(program, arguments.Select(argument => $"{argument}"))
        {
            RedirectStandardOutput = true,
        };
        using Process process = Process.Start(start)!;
        string output = process.StandardOutput.ReadToEnd();
        process.WaitForExit();
        return process.ExitCode == 0
            ? output
            : throw new InvalidOperationException($"{program} ended with status {process.ExitCode}.");
    }

    /// <summary>Runs a peer, which prints its own seconds and then a figure to check.</summary>
    public static Timing RunPeer(string program, params object[] arguments)
    {
        double[] printed =
        [
            .. Run(program, arguments).Split(' ').Select(text => double.Parse(text, CultureInfo.InvariantCulture)),
        ];
        return new Timing(printed[0], printed[1]);
    }

    public static Timing RunPython(string script, params object[] arguments) =>
        RunPeer(InRepository(".venv/bin/python"), [InRepository($"benchmarks/peers/{script}"), .. arguments]);

    private static string FindRoot(string folder) =>
        File.Exists(Path.Combine(folder, "CvInterop.sln")) ? folder : FindRoot(Path.GetDirectoryName(folder)!);
}
