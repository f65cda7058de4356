using CvInterop.Estimation;
using CvInterop.Formats;
using CvInterop.Hosting;
using CvInterop.Numerics;
using CvInterop.Sampling;
using CvInterop.Targets;

namespace CvInterop.Tests.Sampling;

public class MinibatchTests
{
    private static readonly SumPotential[] Tiny =
    [
        Regression.Logistic(Models.Normals(1, 15), [0, 1, 1, 0, 1], 3),
        Regression.Probit(Models.Normals(1, 15), [0, 1, 1, 0, 1], 3),
        Regression.Linear(Models.Normals(1, 15), Models.Normals(2, 5), 3, 2),
        new TwoModePosterior(Models.Normals(3, 5)),
    ];

    [Theory]
    [InlineData(SamplerKind.Sgld)]
    [InlineData(SamplerKind.SgldFp)]
    [InlineData(SamplerKind.SagaLd)]
    public void The_mean_over_all_batches_is_the_gradient(SamplerKind kind) => Assert.All(Tiny, target =>
        {
            var estimator = GradientEstimator.For(target, 2);
            Matrix Point(int seed) => Matrix.From(Models.Normals(seed, target.Dimension), target.Dimension);
            GradientTable? table = kind is SamplerKind.Sgld ? null : GradientTable.At(target, Point(4).ToArray());
            Matrix gradient = new(1, target.Dimension),
                mean = new(1, target.Dimension);
            estimator.Estimate(Point(5), [1, 3], table, updates: kind is SamplerKind.SagaLd, gradient);
            foreach (
                int[] batch in from i in Enumerable.Range(0, 5)
                from j in Enumerable.Range(0, i)
                select new[] { i, j }
            )
            {
                estimator.Estimate(Point(6), batch, table, updates: false, gradient);
                mean.Add(gradient, 0.1);
            }

            Expect.Close(target.At(Point(6).ToArray()).Gradient, mean.ToArray(), 1e-12, 1e-13);
        });

    [Theory]
    [InlineData(SamplerKind.Sgld)]
    [InlineData(SamplerKind.SgldFp)]
    [InlineData(SamplerKind.SagaLd)]
    public void A_full_batch_gives_ula(SamplerKind kind) => Assert.All(Tiny, target =>
        {
            var ula = new SamplerOptions
            {
                Kind = SamplerKind.Ula,
                Step = 0.02,
                Draws = 200,
                BurnIn = 0,
                Start = [Models.Normals(7, target.Dimension)],
            };
            (Chain expected, Chain found) = (
                Sampler.Sample(target, ula).Items[3],
                Sampler.Sample(target, ula with { Kind = kind, Batch = 5 }).Items[3]
            );
            Expect.Close(expected.Draws.ToArray(), found.Draws.ToArray(), 0, 1e-10);
            Expect.Close(expected.Scores.ToArray(), found.Scores.ToArray(), 0, 1e-10);
        });

    [Fact]
    public void Sgld_for_a_gaussian_mean_has_the_analytic_variance()
    {
        const int Rows = 1000,
            Batch = 100;
        const double Step = 2e-4,
            Precision = Rows + 0.01;
        double[] y = Models.Normals(8, Rows);
        double mean = y.Sum() / Precision,
            spread = y.Sum(x => Math.Pow(x - y.Average(), 2)) / (Rows - 1);
        double batchNoise = (double)Rows * (Rows - Batch) / Batch * spread;
        double variance = (2 * Step + Step * Step * batchNoise) / (1 - Math.Pow(1 - Step * Precision, 2));
        Result result = Reducer.SampleAndReduce(
            Regression.Linear([.. Enumerable.Repeat(1.0, Rows)], y),
            new SamplerOptions
            {
                Kind = SamplerKind.Sgld,
                Step = Step,
                Batch = Batch,
                Draws = 50_000,
            },
            new ReduceOptions { Methods = ["plain"] }
        );
        Expect.Covers(mean, result.Find("x1"));
        Expect.Within(Math.Sqrt(variance), result.Find("x1").Sd, result.Find("x1").SdMcse);
    }

    [Fact]
    public void Batches_hold_distinct_rows_and_favour_none()
    {
        const int Draws = 20_000;
        (var batches, var random, int[] counts) = (
            new Batches(10, 4),
            RandomStream.Uniform(1, RandomUse.Batch, 0, 1, 4),
            new int[10]
        );
        for (int i = 0; i < Draws; i++)
        {
            int[] batch = batches.From(random.Next()).ToArray();
            Assert.Distinct(batch);
            Array.ForEach(batch, row => counts[row]++);
        }

        Assert.All(counts, count => Expect.Within(0.4 * Draws, count, Math.Sqrt(0.24 * Draws)));
    }

    [Theory]
    [InlineData("sgld")]
    [InlineData("sgld-fp")]
    public void Matrix_factorisation_beats_the_mean_rating(string sampler)
    {
        Experiment experiment = Models.Load(
            "matrix-factorisation.toml",
            "target={kind='matrix-factorisation', rank=3, simulate={rows=6000, users=60, items=80}}",
            $"sampler={{kind='{sampler}', step=1e-4, batch=500, chains=3, burn_in=2000, draws=1000}}"
        );
        Assert.All(new ExperimentRunner().Run(experiment).Runs[0].Estimates, estimate =>
            Assert.InRange(
                estimate.Value + 4 * estimate.Mcse,
                0,
                ((MatrixFactorisation)experiment.Target).BaselineError
            )
        );
    }

    [Theory]
    [InlineData("u.data", "196\t242\t3\t881250949\n186\t302\t3.5\t891717742\n196\t302\t1\t878887116\n")]
    [InlineData("ratings.csv", "userId,movieId,rating,timestamp\r\n7,31,3.0,1\r\n9,5,3.5,2\r\n7,5,1,3\r\n")]
    [InlineData("export.csv", "movieId,title,userId,rating\n31,\"Up, Up\",ann,3\n5,Heat,bo,3.5\n5,Heat,ann,1\n")]
    public void Ratings_are_read_in_each_layout(string name, string text)
    {
        using var scratch = new Scratch();
        Assert.Equal([new(0, 0, 3), new(1, 1, 3.5), new(0, 1, 1)], RatingFile.Read(scratch.Write(name, text)));
        Expect.Refuses(() => RatingFile.Read(scratch.Write("other.csv", "a,b,c\n1,2,3\n")), "userId");
    }

    [Fact]
    public void The_predictive_probability_is_that_of_the_observed_classes()
    {
        var chains = new Chains([new Chain(Enumerable.Repeat(0.7, 100).ToArray(), default)], 1);
        var options = new ReduceOptions
        {
            Integrands = [Integrand.PredictiveProbability(Regression.Logistic([1, 2], [1, 0]))],
            Methods = ["plain"],
        };
        Expect.Close(
            (1 / (1 + Math.Exp(-0.7)) + 1 / (1 + Math.Exp(1.4))) / 2,
            Reducer.Reduce(chains, options).Find("predictive").Value,
            1e-14
        );
    }

    [Fact]
    public void Mistakes_are_named()
    {
        var sgld = new SamplerOptions { Kind = SamplerKind.Sgld, Step = 0.1 };
        Expect.Refuses(() => Sampler.Sample(new Ring(), sgld), "sum over rows");
        Expect.Refuses(() => Sampler.Sample(Tiny[0], sgld with { Batch = 6 }), "5 rows");
        Expect.Refuses(() => Sampler.Sample(Tiny[0], sgld with { Step = null }), "give one");
    }
}
