using System.Runtime.Intrinsics.X86;
using CvInterop.Sampling;
using CvInterop.Studies;
using CvInterop.Targets;

namespace CvInterop.Benchmarks;

/// <summary>
/// Sampling from the origin into blocks of draws and scores, as a long run does. The check is the mean of
/// the first coordinate over the first draw of each block.
/// </summary>
internal static class SamplerComparisons
{
    public static readonly SamplerOptions OneThread = new()
    {
        Step = 0.05,
        BurnIn = 0,
        Chains = 4,
        Draws = 100_000,
        Threads = 1,
    };

    public static IEnumerable<Comparison> All =>
        [
            new("banknote logistic MALA, 4 x 100,000 steps, one thread", "C", 0.15, () =>
                AgainstC("LOGISTIC", Dataset.Banknote(), OneThread)
            ),
            new("banknote logistic MALA, 4 x 100,000 steps, one thread", "Numba", 0.15, () =>
                AgainstPython("numba", Dataset.Banknote(), OneThread)
            ),
            new("vaso probit MALA, 4 x 100,000 steps, one thread", "C", 0.15, () =>
                AgainstC("PROBIT", Dataset.Vaso(), OneThread)
            ),
            new("2-D mixture ULA, 64 x 50,000 steps, one thread", "C", 0.1, () =>
                AgainstC(
                    "MIXTURE",
                    new Dataset([0, 0], [0]),
                    OneThread with
                    {
                        Kind = SamplerKind.Ula,
                        Step = 0.01,
                        Chains = 64,
                        Draws = 50_000,
                    }
                )
            ),
            new("logistic MALA, 14,980 x 15, 16 x 1,024 steps", "NumPy", 0.05, () =>
                AgainstPython(
                    "numpy",
                    Dataset.Eeg(),
                    OneThread with
                    {
                        Step = 2e-5,
                        Chains = 16,
                        Draws = 1024,
                        Threads = null,
                    }
                )
            )
            {
                Rounds = 2,
            },
            new("SGLD-FP, 14,980 x 15, batch 15, 4 x 20,000 steps, one thread", "NumPy loop", 2, () =>
                AgainstPython(
                    "sgld",
                    Dataset.Eeg().Whitened(),
                    OneThread with
                    {
                        Kind = SamplerKind.SgldFp,
                        Step = 0.1,
                        Batch = 15,
                        Draws = 20_000,
                    }
                )
            )
            {
                Rounds = 2,
            },
        ];

    public static Func<Timing> Ours(IPotential target, SamplerOptions options) =>
        () =>
            Timing.Of(() =>
            {
                (double Sum, int Count)[] firsts = new (double, int)[options.Chains];
                void Note(DrawBlock block) =>
                    firsts[block.Chain] = (firsts[block.Chain].Sum + block.Draws[0], firsts[block.Chain].Count + 1);
                new SamplingRun(target, options with { Start = [new double[target.Dimension]] }, default).Stream(
                    new Stage("main", 0, options.Chains, options.Draws),
                    new BlockListener(Note),
                    new ProgressMeter(null, 1)
                );
                return firsts.Average(chain => chain.Sum / chain.Count);
            });

    /// <summary>What a second core is worth on this machine, with nothing shared.</summary>
    public static (Func<Timing>, Func<Timing>?) TwoCopiesOfC()
    {
        var data = Dataset.Banknote();
        string program = BuildC("LOGISTIC", data, Platform.VectorBits);
        string path = data.Export();
        double Seconds() => Shell.RunPeer(program, path, OneThread.Step!, OneThread.Chains, OneThread.Draws).Seconds;
        Timing AtOnce()
        {
            Task<double> other = Task.Run(Seconds);
            return new Timing(Math.Max(Seconds(), other.Result), 0);
        }

        return (AtOnce, () => new Timing(Seconds() + Seconds(), 0));
    }

    private static (Func<Timing>, Func<Timing>) AgainstPython(string peer, Dataset data, SamplerOptions options) =>
        (Ours(Regression.Logistic(data.Predictors, data.Responses), options), () =>
            Shell.RunPython(
                "samplers.py",
                peer,
                data.Export(),
                data.Dimension,
                options.Step!,
                options.Chains,
                options.Draws
            )
        );

    /// <summary>C is built at each vector width that we may use, and runs at its best.</summary>
    private static (Func<Timing>, Func<Timing>) AgainstC(string model, Dataset data, SamplerOptions options)
    {
        string[] builds =
        [
            .. ((int[])[512, 256, 128])
                .Where(bits => bits <= Platform.VectorBits)
                .Take(2)
                .Select(bits => BuildC(model, data, bits)),
        ];
        IPotential target = model switch
        {
            "LOGISTIC" => Regression.Logistic(data.Predictors, data.Responses),
            "PROBIT" => Regression.Probit(data.Predictors, data.Responses),
            _ => new GaussianMixture(
                [
                    [-1, 0],
                    [1, 0],
                ],
                [0.3]
            ),
        };
        Timing Run(string program) =>
            Shell.RunPeer(program, data.Export(), options.Step!, options.Chains, options.Draws);
        return (Ours(target, options), () => builds.Select(Run).MinBy(timing => timing.Seconds));
    }

    private static string BuildC(string model, Dataset data, int bits)
    {
        string program = Shell.Scratch($"mala-{model}-{bits}");
        string[] width = X86Base.IsSupported
            ? [$"-mprefer-vector-width={bits}", Platform.VectorBits < 512 ? "-mno-avx512f" : "-mavx512f"]
            : [];
        Shell.Run(
            "gcc",
            [
                "-Ofast",
                "-march=native",
                .. width,
                $"-D{model}",
                $"-DROWS={data.Rows}",
                $"-DDIM={data.Dimension}",
                Shell.InRepository("benchmarks/peers/mala.c"),
                "-o",
                program,
                "-lm",
            ]
        );
        return program;
    }
}
