using System.Runtime.CompilerServices;
using CvInterop.Numerics;

namespace CvInterop.Targets;

/// <summary>The data's part of a regression's potential: the sum over rows of loss(offset + row . x).</summary>
internal abstract class Likelihood
{
    // From here on a native matrix product is quicker than our three passes.
    private const int WideDimension = 256;

    public abstract int Dimension { get; }

    /// <summary>The quickest way to evaluate the data on a back end.</summary>
    public static Likelihood For<TLoss>(Likelihood<TLoss> data)
        where TLoss : ILoss => data.Dimension >= WideDimension && LinearAlgebra.Current is NativeLinearAlgebra native
            ? new PanelLikelihood<TLoss>(data, native)
            : data;

    /// <summary>Adds the sum and its gradient at each point.</summary>
    public abstract void Add(ReadOnlySpan<double> points, Span<double> values, Span<double> gradients);
}

/// <summary>
/// Evaluates a tile of rows in three short passes: margins, losses, gradient. Each keeps its constants in registers,
/// which one fused loop cannot. A tile serves all points while it is in the cache.
/// </summary>
internal sealed class Likelihood<TLoss> : Likelihood
    where TLoss : ILoss
{
    public const int TileRows = 256;

    // A tile holds one predictor to a row, and the offsets in a last row.
    private readonly Matrix[] tiles;

    /// <summary>Each row of predictors is multiplied by its scale, which is how a class's sign gets in.</summary>
    public Likelihood(ReadOnlySpan<double> predictors, ReadOnlySpan<double> scales, ReadOnlySpan<double> offsets)
    {
        Dimension = predictors.Length / scales.Length;
        tiles = new Matrix[(scales.Length + TileRows - 1) / TileRows];
        for (int first = 0; first < scales.Length; first += TileRows)
        {
            int rows = Math.Min(TileRows, scales.Length - first);
            Matrix tile = tiles[first / TileRows] = new Matrix(Dimension + 1, Simd.Padded(rows));
            tile[Dimension].Fill(TLoss.IdleMargin);
            offsets.Slice(first, rows).CopyTo(tile[Dimension]);
            for (int i = 0; i < rows; i++)
            {
                for (int j = 0; j < Dimension; j++)
                {
                    tile[j, i] = scales[first + i] * predictors[(first + i) * Dimension + j];
                }
            }
        }
    }

    public override int Dimension { get; }

    public ReadOnlySpan<Matrix> Tiles => tiles;

    [MethodImpl(Simd.Hot)]
    public override void Add(ReadOnlySpan<double> points, Span<double> values, Span<double> gradients) =>
        Simd.Run(new Kernel(tiles, points, values, gradients));

    private readonly ref struct Kernel(
        Matrix[] tiles, ReadOnlySpan<double> points, Span<double> values, Span<double> gradients) : IKernel
    {
        private readonly ReadOnlySpan<double> points = points;
        private readonly Span<double> values = values, gradients = gradients;

        [MethodImpl(Simd.Hot)]
        [SkipLocalsInit]
        public unsafe void Run<V>()
            where V : struct, ILanes<V>
        {
            double* unaligned = stackalloc double[TileRows + Simd.MaxLanes];
            ref double scratch = ref *(double*)(((nint)unaligned + 63) & ~63);
            foreach (ref readonly Matrix tile in tiles.AsSpan())
            {
                int dimension = tile.Rows - 1;
                for (int point = 0; point < values.Length; point++)
                {
                    FillMargins<V>(tile, points.Slice(point * dimension, dimension), ref scratch);
                    values[point] += TurnMarginsIntoSlopes<V>(ref scratch, tile.Columns);
                    AddGradient<V>(tile, ref scratch, gradients.Slice(point * dimension, dimension));
                }
            }
        }
    }

    // Both outer passes take four predictors at a time. Past the last predictor they read it again, with no effect.
    [MethodImpl(Simd.Hot)]
    private static void FillMargins<V>(in Matrix tile, ReadOnlySpan<double> x, ref double margins)
        where V : struct, ILanes<V>
    {
        int last = x.Length - 1;
        nint rows = tile.Columns;
        scoped ref double partial = ref tile[x.Length, 0];
        for (int j = 0; j <= last; j += 4)
        {
            ref double a = ref tile[j, 0], b = ref tile[Math.Min(j + 1, last), 0];
            ref double c = ref tile[Math.Min(j + 2, last), 0], d = ref tile[Math.Min(j + 3, last), 0];
            V xa = x[j], xb = j + 1 <= last ? x[j + 1] : 0;
            V xc = j + 2 <= last ? x[j + 2] : 0, xd = j + 3 <= last ? x[j + 3] : 0;
            for (nint i = 0; i < rows; i += V.Count)
            {
                V sum = V.MultiplyAdd(V.Load(in b, i), xb, V.MultiplyAdd(V.Load(in a, i), xa, V.Load(in partial, i)));
                V.Store(V.MultiplyAdd(V.Load(in d, i), xd, V.MultiplyAdd(V.Load(in c, i), xc, sum)), ref margins, i);
            }

            partial = ref margins;
        }
    }

    /// <summary>Returns the sum of the losses.</summary>
    [MethodImpl(Simd.Hot)]
    public static double TurnMarginsIntoSlopes<V>(ref double margins, nint rows)
        where V : struct, ILanes<V>
    {
        V sum = 0.0;
        for (nint i = 0; i < rows;)
        {
            // The product of the factors, less one: in that form it keeps the digits of tiny losses.
            V product = 0.0;
            for (nint end = Math.Min(rows, i + TLoss.FactorsPerLogarithm * V.Count); i < end; i += V.Count)
            {
                V.Store(TLoss.Evaluate(V.Load(in margins, i), out V direct, out V excess), ref margins, i);
                sum += direct;
                product = V.MultiplyAdd(product, excess + 1.0, excess);
            }

            sum += Log.OfOnePlus(product);
        }

        return V.Sum(sum);
    }

    [MethodImpl(Simd.Hot)]
    private static void AddGradient<V>(in Matrix tile, ref double slopes, Span<double> gradient)
        where V : struct, ILanes<V>
    {
        int last = gradient.Length - 1;
        nint rows = tile.Columns;
        for (int j = 0; j <= last; j += 4)
        {
            ref double a = ref tile[j, 0], b = ref tile[Math.Min(j + 1, last), 0];
            ref double c = ref tile[Math.Min(j + 2, last), 0], d = ref tile[Math.Min(j + 3, last), 0];
            V sumA = 0.0, sumB = 0.0, sumC = 0.0, sumD = 0.0;
            for (nint i = 0; i < rows; i += V.Count)
            {
                V slope = V.Load(in slopes, i);
                sumA = V.MultiplyAdd(V.Load(in a, i), slope, sumA);
                sumB = V.MultiplyAdd(V.Load(in b, i), slope, sumB);
                sumC = V.MultiplyAdd(V.Load(in c, i), slope, sumC);
                sumD = V.MultiplyAdd(V.Load(in d, i), slope, sumD);
            }

            gradient[j] += V.Sum(sumA);
            gradient[Math.Min(j + 1, last)] += j + 1 <= last ? V.Sum(sumB) : 0;
            gradient[Math.Min(j + 2, last)] += j + 2 <= last ? V.Sum(sumC) : 0;
            gradient[Math.Min(j + 3, last)] += j + 3 <= last ? V.Sum(sumD) : 0;
        }
    }
}
