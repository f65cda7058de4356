using BenchmarkDotNet.Configs;
using BenchmarkDotNet.Jobs;
using BenchmarkDotNet.Running;
using BenchmarkDotNet.Toolchains.InProcess.Emit;
using CvInterop.Benchmarks;
using CvInterop.Estimation;

// With no arguments: every comparison with a peer. Otherwise those whose names hold one of the arguments.
switch (args)
{
    case ["micro", .. string[] rest]:
        IConfig config = DefaultConfig.Instance.AddJob(Job.ShortRun.WithToolchain(InProcessEmitToolchain.Instance));
        BenchmarkRunner.Run<KernelBenchmarks>(config, rest);
        break;
    case ["zv2", string fit]:
        Console.WriteLine(FitComparisons.LargeFit(Enum.Parse<Fit>(fit)));
        break;
    default:
        Comparison.Print([.. SamplerComparisons.All, .. NativeComparisons.All, .. FitComparisons.All, .. BridgeComparisons.All], args);
        break;
}
