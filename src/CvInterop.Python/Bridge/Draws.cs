using CvInterop.Estimation;
using CvInterop.Hosting;
using CvInterop.Sampling;

namespace CvInterop.Python.Bridge;

/// <summary>Chains in Python's memory, gathered one at a time and never copied.</summary>
public sealed class Draws(string[] names, string[] valueNames)
{
    private readonly List<Chain> chains = [];
    private SamplingReport? report;

    public void Add(Buffer draws, Buffer scores, Buffer values) =>
        chains.Add(new Chain(draws.Slice(0, draws.Length), scores.Slice(0, scores.Length)) { Values = values.Slice(0, values.Length) });

    public void MadeBy(Run run, Buffer statistics) => report = run.Report(statistics);

    public string Reduce(string keywords, Draws? training, Job job) =>
        Replies.Of(new ExperimentResult([Reducer.Reduce(ToChains(), Options(keywords, training), job.Cancellation)], []));

    /// <summary>The last method's coefficients, a row for each integrand, for the cross-check.</summary>
    public double[] Coefficients(string keywords)
    {
        ReduceOptions options = Options(keywords, null);
        var reduction = new Reduction(new StoredDraws(ToChains(), 1), null, options, default);
        return reduction.Coefficients(options.ParsedMethods()[^1]).ToArray();
    }

    private Chains ToChains() => new(chains, names, valueNames) { Report = report };

    private ReduceOptions Options(string keywords, Draws? training)
    {
        Section all = Keywords.Parse(keywords);
        return EstimateSection.Read(all.Child("estimate"), valueNames.Length > 0 ? valueNames : names) with
        {
            Threads = all["threads"]?.Count(),
            Training = training?.ToChains(),
        };
    }
}
