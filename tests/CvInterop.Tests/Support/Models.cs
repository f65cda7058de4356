using CvInterop.Estimation;
using CvInterop.Formats;
using CvInterop.Hosting;
using CvInterop.Numerics;
using CvInterop.Sampling;
using CvInterop.Targets;
using MathNet.Numerics.Distributions;

namespace CvInterop.Tests;

internal static class Models
{
    /// <summary>By Gauss-Hermite quadrature.</summary>
    public static readonly double[] BanknoteMeans = [-0.7099469150, 0.7948522228, 0.9949499031, 2.9987287538];

    public static IPotential Banknote(params string[] overrides) => (IPotential)Load("banknote.toml", overrides).Target;

    public static Experiment Load(string example, params string[] overrides) =>
        new ExperimentLoader().Load(Files.Example(example), overrides);

    public static Result RunExample(string example, params string[] overrides) =>
        new ExperimentRunner().Run(Load(example, overrides)).Runs[0];

    public static double[] Normals(int seed, int count) => [.. Normal.Samples(new Random(seed), 0, 1).Take(count)];

    public static Matrix NormalMatrix(int seed, int rows, int columns)
    {
        double[] values = Normals(seed, rows * columns);
        return Matrix.Create(rows, columns, (i, j) => values[i * columns + j]);
    }

    /// <summary>A stationary AR(1) series of variance 1, whose asymptotic variance is (1 + rho) / (1 - rho).</summary>
    public static double[] Autoregression(int seed, int count, double rho)
    {
        double[] series = Normals(seed, count);
        for (int i = 1; i < count; i++)
        {
            series[i] = rho * series[i - 1] + Math.Sqrt(1 - rho * rho) * series[i];
        }

        return series;
    }

    /// <summary>Chains with the scores of a standard normal target.</summary>
    public static Chains StandardNormal(int dimension, params IEnumerable<double[]> draws) =>
        new(draws.Select(chain => new Chain(chain, Array.ConvertAll(chain, x => -x))), dimension);

    public static Chains Transformed(this Chains chains, Func<double, double> draw, Func<double, double> score) =>
        new(
            chains.Items.Select(chain => new Chain(
                chain.Draws.ToArray().Select(draw).ToArray(),
                chain.Scores.ToArray().Select(score).ToArray()
            )),
            chains.Names
        );

    public static Chains GoldenChain()
    {
        Table table = TableReader.Read(Files.Reference("golden/chain-a.csv"));
        return new Chains([new Chain(table.Numbers([0, 1, 2, 3], true), table.Numbers([4, 5, 6, 7], true))], 4);
    }

    public static (double Value, double[] Gradient) At(this IPotential potential, params double[] point)
    {
        var probe = Probe.At(potential, point);
        return (probe.Value, probe.Gradient);
    }
}
