using System.Numerics.Tensors;
using System.Runtime.CompilerServices;
using CvInterop.Numerics;
using MathNet.Numerics.Statistics;

namespace CvInterop.ControlVariates;

/// <summary>What a probe of a coordinate's score is sensitive to.</summary>
internal enum SteinProbe
{
    Location,
    Scale,
    Shape,
}

/// <summary>
/// Three control variates for each coordinate, which are not fitted but tested: phi'(u) + phi(u) scale score, for
/// phi = 1, u and u^2 / (1 + u^2) of the standardised coordinate u. They stay bounded under power-law tails.
/// </summary>
internal sealed class SteinProbes : BasisFunctions
{
    private const int PerCoordinate = 3;

    // A centre and a scale need only a few of the draws.
    private const int Stride = 8;

    private readonly double[] centres;
    private readonly double[] scales;

    /// <param name="draws">Some draws, a coordinate to a row.</param>
    /// <param name="coordinates">The coordinates to test.</param>
    public SteinProbes(Matrix draws, int[] coordinates)
    {
        Coordinates = coordinates;
        centres = new double[coordinates.Length];
        scales = new double[coordinates.Length];
        int[] columns = [.. Enumerable.Range(0, draws.Columns).Where(i => i % Stride == 0)];
        Matrix thinned = draws.Pick(coordinates, columns);
        for (int j = 0; j < coordinates.Length; j++)
        {
            double[] some = [.. thinned[j]];
            centres[j] = ArrayStatistics.MedianInplace(some);
            double quartiles = some.Length > 1 ? ArrayStatistics.InterquartileRangeInplace(some) : 0;
            scales[j] = quartiles > 0 ? quartiles : TensorPrimitives.StdDev<double>(draws[coordinates[j]]);
        }
    }

    public int[] Coordinates { get; }

    public override int Count => PerCoordinate * Coordinates.Length;

    /// <summary>The row of a probe of the tested coordinate with this index.</summary>
    public static int RowOf(int index, SteinProbe probe) => PerCoordinate * index + (int)probe;

    [MethodImpl(Simd.Hot)]
    public override void Evaluate(Matrix points, Matrix scores, Matrix psi, Matrix controls, int psiWanted) =>
        Simd.Run(new Kernel(this, points, scores, controls));

    private readonly struct Kernel(SteinProbes probes, Matrix points, Matrix scores, Matrix controls) : IKernel
    {
        [MethodImpl(Simd.Hot)]
        public void Run<V>()
            where V : struct, ILanes<V>
        {
            foreach ((int j, int coordinate) in probes.Coordinates.Index())
            {
                double centre = probes.centres[j];
                double scale = probes.scales[j];
                for (int i = 0; i < points.Columns; i += V.Count)
                {
                    V u = (points.Load<V>(coordinate, i) - centre) * (1 / scale);
                    V score = scores.Load<V>(coordinate, i) * scale;
                    V bell = 1.0 / V.MultiplyAdd(u, u, 1.0);
                    controls.Store(RowOf(j, SteinProbe.Location), i, score);
                    controls.Store(RowOf(j, SteinProbe.Scale), i, V.MultiplyAdd(u, score, 1.0));
                    controls.Store(
                        RowOf(j, SteinProbe.Shape),
                        i,
                        V.MultiplyAdd((u + u) * bell, bell, (1.0 - bell) * score)
                    );
                }
            }
        }
    }
}
