using CvInterop.Diagnostics;
using CvInterop.Estimation;
using CvInterop.Numerics;
using CvInterop.Sampling;
using CvInterop.Targets;
using MathNet.Numerics.Statistics;

namespace CvInterop.Tests.Estimation;

public class TangentTests
{
    private static readonly ITarget Small = Models
        .Load(
            "matrix-factorisation.toml",
            "sampler.batch=100",
            "target={kind='matrix-factorisation', rank=2, gibbs_interval=200, simulate={rows=1500, users=30, items=30}}"
        )
        .Target;

    private static readonly SamplerOptions Sgld = new()
    {
        Kind = SamplerKind.Sgld,
        Step = 1e-4,
        Batch = 100,
        Chains = 100,
        BurnIn = 1000,
        Draws = 1000,
        RecordNoise = true,
    };

    private static readonly ReduceOptions Tangent = new()
    {
        Methods = ["tangent"],
        Variance = VarianceEstimator.BetweenChains,
    };

    [Theory]
    [InlineData(SamplerKind.Sgld)]
    [InlineData(SamplerKind.SgldFp)]
    public void Its_series_have_mean_zero_and_cut_the_variance_between_chains(SamplerKind kind)
    {
        // Of 100 chains' variances, a ratio is 1.6 by chance once in a hundred times.
        const double GainBeyondChance = 1.6;
        Chains chains = Sampler.Sample(Small, Sgld with { Kind = kind });
        int width = PropagatedNoise.Layout.Width;
        for (int series = 0; series < width; series++)
        {
            double[] means =
            [
                .. chains.Items.Select(chain => Matrix.From(chain.Noise.Span, width).Column(series).Average()),
            ];
            Expect.Within(0, means.Mean(), means.StandardDeviation() / Math.Sqrt(means.Length));
        }

        IReadOnlyList<Estimate> estimates = Reducer.Reduce(chains, Tangent).Estimates;
        Expect.Covers(estimates[1].Value, estimates[0]);
        Assert.InRange(
            estimates[0].ByChain.Variance() / estimates[1].ByChain.Variance(),
            GainBeyondChance,
            double.MaxValue
        );
    }

    [Fact]
    public void Recording_leaves_the_chain_as_it_was()
    {
        SamplerOptions one = Sgld with { Chains = 1 };
        Assert.Equal(
            Sampler.Sample(Small, one with { RecordNoise = false }).Items[0].Values.ToArray(),
            Sampler.Sample(Small, one).Items[0].Values.ToArray()
        );
    }

    /// <summary>Under dy = -c y dt, a unit kick adds up to 1 / c, and each further stage passes all of that on.</summary>
    [Theory]
    [InlineData(0.01)]
    [InlineData(5)]
    public void Every_stage_of_a_filter_adds_a_kick_up_to_its_time_of_relaxation(double rate)
    {
        var filter = new RelaxationFilter([rate]);
        double[] totals = new double[RelaxationFilter.Stages];
        double[] sums = new double[totals.Length];
        for (int step = 0; step < 10_000; step++)
        {
            filter.Advance([step == 0 ? 1 : 0], totals);
            Vectors.AddScaled(1, totals, sums);
        }

        Assert.All(sums, sum => Expect.Close(1 / rate, sum, 1e-10));
    }

    [Fact]
    public void Convergence_is_judged_on_the_test_error_alone()
    {
        double[] Apart(int chain) => [.. Models.Normals(chain, 1000).Select(x => x + 10 * chain)];
        Chain[] items =
        [
            .. Enumerable
                .Range(0, 4)
                .Select(k => new Chain(Apart(k), default) { Values = Models.Normals(10 + k, 1000) }),
        ];
        SamplingReport report = Sampler.Sample(Small, Sgld with { Chains = 1, RecordNoise = false }).Report!;
        IEnumerable<string> Codes(SamplingReport? origin) =>
            Reducer
                .Reduce(new Chains(items, ["x"], ["test_mse"]) { Report = origin })
                .Warnings.Select(warning => warning.Code);

        Assert.Contains("not-converged", Codes(null));
        Assert.DoesNotContain("not-converged", Codes(report));
    }

    [Fact]
    public void The_wrong_kind_of_noise_is_refused()
    {
        SamplerOptions one = Sgld with { Chains = 2, RecordNoise = false };
        Expect.Refuses(() => Reducer.Reduce(Sampler.Sample(Small, one), Tangent), "record_noise");
        Expect.Refuses(
            () => Reducer.SampleAndReduce(new Ring(), new SamplerOptions { Step = 0.1 }, Tangent),
            "matrix factorisation"
        );
        Expect.Refuses(
            () => Reducer.SampleAndReduce(Small, one, new ReduceOptions { Methods = ["martingale1"] }),
            "tangent"
        );
    }
}
