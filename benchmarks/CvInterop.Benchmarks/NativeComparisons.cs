using CvInterop.Numerics;
using CvInterop.Sampling;
using CvInterop.Targets;

namespace CvInterop.Benchmarks;

/// <summary>Two threads against one, and a wide regression on each back end.</summary>
internal static class NativeComparisons
{
    public static IEnumerable<Comparison> All =>
        [
            new("two threads: banknote MALA, 16 x 200,000 steps", "one thread", 0, () =>
                TwoThreads(Regression.Logistic(Dataset.Banknote().Predictors, Dataset.Banknote().Responses), 200_000)
            ),
            new("two copies of the C peer at once", "one after the other", 0, SamplerComparisons.TwoCopiesOfC),
            new("two threads: the C example's potential", "one thread", 0, () =>
                TwoThreads(
                    NativePotential.Load(
                        Shell.InRepository("native/example/libbanknote.so"),
                        Shell.InRepository("examples/data/banknote.csv")
                    ),
                    12_500
                )
            ),
            new("two threads: the Numba example's potential", "one thread", 0, () =>
                (() => Shell.RunPython("bridge.py", "numba-2"), () => Shell.RunPython("bridge.py", "numba-1"))
            )
            {
                Rounds = 3,
            },
            .. from backEnd in FitComparisons.BackEnds
            where backEnd.Name != "managed"
            from dimension in (int[])[64, 256, 1000]
            from points in (int[])[2, 8]
            select new Comparison(
                $"wide regression on {backEnd.Name}: 20,000 x {dimension}, {points} points",
                "our own kernel",
                1e-6,
                () => Wide(backEnd.Library, dimension, points)
            ),
        ];

    private static (Func<Timing>, Func<Timing>?) TwoThreads(IPotential target, int draws)
    {
        SamplerOptions one = SamplerComparisons.OneThread with { Chains = 16, Draws = draws };
        return (SamplerComparisons.Ours(target, one with { Threads = 2 }), SamplerComparisons.Ours(target, one));
    }

    private static (Func<Timing>, Func<Timing>?) Wide(string library, int dimension, int points)
    {
        var data = Dataset.Simulated(20_000, dimension);
        var own = new Likelihood<LogisticLoss>(
            data.Predictors,
            [.. data.Responses.Select(y => 2 * y - 1)],
            new double[data.Rows]
        );
        Func<Timing> Time(Likelihood likelihood) =>
            () =>
                Timing.Of(() =>
                {
                    double[] gradients = new double[points * dimension];
                    likelihood.Add(
                        PointTable.OfRows(Array.ConvertAll(gradients, _ => 0.01), dimension),
                        new double[points],
                        PointTable.OfRows(gradients, dimension)
                    );
                    return gradients[^1];
                });
        return (Time(new PanelLikelihood<LogisticLoss>(own, NativeLinearAlgebra.Load(library))), Time(own));
    }
}
