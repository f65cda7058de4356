using System.Diagnostics;
using CvInterop.Estimation;
using CvInterop.Hosting;
using CvInterop.Sampling;
using CvInterop.Studies;
using CvInterop.Targets;

namespace CvInterop.Benchmarks;

/// <summary>What a user waits for: whole experiments, and whole processes of the installed command.</summary>
internal static class WholeRunComparisons
{
    public static IEnumerable<Comparison> All =>
        [
            new("Table 3 of the diffusion paper", "its sampling alone", 0, Table3) { Rounds = 1 },
            new("installed `cvinterop run examples/banknote.toml`", "", 0, () =>
                (() => Installed(Example("banknote")), null)
            ),
            new("a standard error of 1e-4 on the banknote means, `auto`", "MCMClogit, extrapolated", 0.01, () =>
                (ToFourDigits, () =>
                    Shell.RunPeer(
                        "Rscript",
                        Shell.InRepository("benchmarks/peers/mcmclogit.R"),
                        Shell.InRepository("examples/data/banknote.csv")
                    )
                )
            )
            {
                Rounds = 1,
            },
            new("4 x 1e6 draws, whole process", "4 x 1e7 draws", 1e9, () => (() => Long(1e6), () => Long(1e7)))
            {
                Rounds = 1,
            },
            new("4 x 1e6 draws, peak MB", "4 x 1e7 draws", 0, () => (() => Peak(Long(1e6)), () => Peak(Long(1e7))))
            {
                Rounds = 1,
            },
            new("loading 500,000 x 19 numbers from CSV", "", 0, () =>
            {
                string data = LargeTable();
                return (() => Once(() => new ExperimentLoader().Load(Example("susy"), data)), null);
            }) { Rounds = 2 },
            new("reading a CmdStan file of 4,000 x 1,000 numbers", "pandas.read_csv", 0, () =>
            {
                string path = CmdStanFile();
                return (
                    () => Shell.RunPython("read.py", "ours", path),
                    () => Shell.RunPython("read.py", "pandas", path)
                );
            }) { Rounds = 3 },
            new("SGLD-FP and SAGA-LD on 500,000 x 19 numbers, peak MB", "", 0, () =>
                (() => Peak(Installed(Example("susy"), LargeTable(), "sampler.chains=4")), null)
            )
            {
                Rounds = 1,
            },
        ];

    private static string Example(string name) => Shell.InRepository($"examples/{name}.toml");

    private static Timing Installed(string file, params string[] settings) =>
        Shell.RunPython(
            "process.py",
            [
                Shell.InRepository(".venv/bin/cvinterop"),
                "run",
                file,
                .. settings.SelectMany(setting => (string[])["--set", setting]),
            ]
        );

    private static Timing Long(double draws) => Installed(Example("banknote"), $"sampler.draws={draws}");

    private static Timing Peak(Timing process) => new(process.Check, 0);

    private static Timing Once(Action work)
    {
        long start = Stopwatch.GetTimestamp();
        work();
        return new Timing(Stopwatch.GetElapsedTime(start).TotalSeconds, 0);
    }

    private static (Func<Timing>, Func<Timing>) Table3()
    {
        Experiment experiment = new ExperimentLoader().Load(Example("paper-logistic"));
        void SampleOnly(SamplerOptions sampler)
        {
            var run = new SamplingRun(experiment.Target, sampler, default);
            run.Stream(run.MainStage, new BlockListener(_ => { }), new ProgressMeter(null, 1));
        }

        return (
            () => Once(() => new ExperimentRunner().Run(experiment)),
            () => Once(() => experiment.Samplers.ToList().ForEach(SampleOnly))
        );
    }

    /// <summary>Doubles the draws until every error is small enough, and times that last run.</summary>
    private static Timing ToFourDigits()
    {
        ITarget target = new ExperimentLoader().Load(Example("banknote")).Target;
        for (int draws = 250; ; draws *= 2)
        {
            Result Run() => Reducer.SampleAndReduce(target, new SamplerOptions { Draws = draws });
            if (Run().Estimates.All(estimate => estimate.Method == "plain" || estimate.Mcse <= 1e-4))
            {
                return Timing.Of(() => Run().Find("x1").Value);
            }
        }
    }

    /// <summary>A sample file, with CmdStan's comments, columns and six digits.</summary>
    private static string CmdStanFile()
    {
        const int Columns = 1000;
        IEnumerable<string> names = Enumerable.Range(1, Columns).Select(j => $"theta.{j}");
        IEnumerable<string> rows = Dataset
            .Simulated(4000, Columns)
            .Predictors.Chunk(Columns)
            .Select(row => $"{row[0]:G6},0.9,0.1,3,7,0,{row[1]:G6},{string.Join(',', row.Select(x => $"{x:G6}"))}");
        string heading =
            "lp__,accept_stat__,stepsize__,treedepth__,n_leapfrog__,divergent__,energy__," + string.Join(',', names);
        string path = Shell.Scratch("cmdstan.csv");
        File.WriteAllLines(path, ["# stan_version_major = 2", "# method = sample (Default)", heading, .. rows]);
        return path;
    }

    /// <summary>
    /// A file of SUSY's shape, with its label first and no header; returns the setting that names it.
    /// </summary>
    private static string LargeTable()
    {
        var data = Dataset.Simulated(500_000, 18);
        string Line(double[] row, int i) => string.Join(',', row.Prepend(data.Responses[i]).Select(x => $"{x:E8}"));
        File.WriteAllLines(Shell.Scratch("large.csv"), data.Predictors.Chunk(18).Select(Line));
        return $"target.data='{Shell.Scratch("large.csv")}'";
    }
}
