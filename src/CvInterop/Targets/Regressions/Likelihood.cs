using System.Runtime.CompilerServices;
using CvInterop.Numerics;

namespace CvInterop.Targets;

/// <summary>The data's part of a regression's potential: the sum over rows of loss(offset + row . x).</summary>
internal abstract class Likelihood
{
    // From here on a native matrix product keeps up with our three passes on narrow vectors.
    private const int WideDimension = 256;

    public abstract int Dimension { get; }

    /// <summary>The quickest way to evaluate the data on a back end.</summary>
    public static Likelihood For<TLoss>(Likelihood<TLoss> data)
        where TLoss : ILoss =>
        data.Dimension >= WideDimension
        && !LinearAlgebra.OwnProductsSuffice
        && LinearAlgebra.Current is NativeLinearAlgebra native
            ? new PanelLikelihood<TLoss>(data, native)
            : data;

    /// <summary>Adds the sum and its gradient at each point.</summary>
    public abstract void Add(in PointTable points, Span<double> values, in PointTable gradients);
}

/// <summary>
/// Evaluates a tile of rows in three short passes: margins, losses, gradient. Each keeps its constants in registers,
/// which one fused loop cannot, and serves a few points at once. A tile serves all points while it is in the cache.
/// </summary>
internal sealed class Likelihood<TLoss> : Likelihood
    where TLoss : ILoss
{
    public const int TileRows = 256;

    private const int PassPoints = 4;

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
    public override void Add(in PointTable points, Span<double> values, in PointTable gradients) =>
        Simd.Run(new Kernel(tiles, points, values, gradients));

    private readonly ref struct Kernel(Matrix[] tiles, PointTable points, Span<double> values, PointTable gradients)
        : IKernel
    {
        private readonly PointTable points = points;
        private readonly PointTable gradients = gradients;
        private readonly Span<double> values = values;

        [MethodImpl(Simd.Hot)]
        [SkipLocalsInit]
        public unsafe void Run<V>()
            where V : struct, ILanes<V>
        {
            double* unaligned = stackalloc double[PassPoints * TileRows + Simd.MaxLanes];
            ref double scratch = ref *(double*)(((nint)unaligned + 63) & ~63);
            foreach (ref readonly Matrix tile in tiles.AsSpan())
            {
                for (int first = 0; first < values.Length; first += PassPoints)
                {
                    int count = Math.Min(PassPoints, values.Length - first);
                    FillMargins<V>(tile, points.From(first), count, ref scratch);
                    TurnMarginsIntoSlopes<V>(ref scratch, tile.Columns, tile.Columns, values.Slice(first, count));
                    AddGradients<V>(tile, ref scratch, count, gradients.From(first));
                }
            }
        }
    }

    // Both outer passes take four predictors at a time. Past the last predictor they read it again, with no effect.
    [MethodImpl(Simd.Hot)]
    private static void FillMargins<V>(in Matrix tile, in PointTable x, int points, ref double margins)
        where V : struct, ILanes<V>
    {
        int last = tile.Rows - 2;
        nint rows = tile.Columns;
        for (int j = 0; j <= last; j += 4)
        {
            ref double a = ref tile[j, 0];
            ref double b = ref tile[Math.Min(j + 1, last), 0];
            ref double c = ref tile[Math.Min(j + 2, last), 0];
            ref double d = ref tile[Math.Min(j + 3, last), 0];
            ref double offsets = ref tile[last + 1, 0];
            for (nint k = 0; k < points; k++)
            {
                V xa = x[k, j];
                V xb = j + 1 <= last ? x[k, j + 1] : 0;
                V xc = j + 2 <= last ? x[k, j + 2] : 0;
                V xd = j + 3 <= last ? x[k, j + 3] : 0;
                ref double own = ref Unsafe.Add(ref margins, k * rows);
                ref double partial = ref j == 0 ? ref offsets : ref own;
                for (nint i = 0; i < rows; i += V.Count)
                {
                    V sum = V.MultiplyAdd(V.Load(in a, i), xa, V.Load(in partial, i));
                    sum = V.MultiplyAdd(V.Load(in c, i), xc, V.MultiplyAdd(V.Load(in b, i), xb, sum));
                    V.Store(V.MultiplyAdd(V.Load(in d, i), xd, sum), ref own, i);
                }
            }
        }
    }

    /// <summary>Adds the losses of up to eight points to their values. Their margins start a stride apart.</summary>
    [MethodImpl(Simd.Hot)]
    [SkipLocalsInit]
    public static void TurnMarginsIntoSlopes<V>(ref double margins, nint rows, nint stride, Span<double> values)
        where V : struct, ILanes<V>
    {
        Unsafe.SkipInit(out InlineArray8<V> sums);
        Unsafe.SkipInit(out InlineArray8<V> products);
        for (nint start = 0, end; start < rows; start = end)
        {
            end = Math.Min(rows, start + TLoss.FactorsPerLogarithm * V.Count);
            for (int k = 0; k < values.Length; k++)
            {
                // The product of the factors is 1 + product / divisors, which keeps the digits of tiny losses.
                V sum = 0.0;
                V product = 0.0;
                V divisors = 1.0;
                ref double own = ref Unsafe.Add(ref margins, k * stride);
                for (nint i = start; i < end; i += V.Count)
                {
                    V.Store(TLoss.Evaluate(V.Load(in own, i), out V direct, out V excess, out V divisor), ref own, i);
                    sum += direct;
                    product = V.MultiplyAdd(product, divisor + excess, divisors * excess);
                    divisors *= divisor;
                }

                sums[k] = sum;
                products[k] = product / divisors;
            }

            // A logarithm is one long chain of operations. Side by side, the points' chains overlap.
            for (int k = 0; k < values.Length; k++)
            {
                values[k] += V.Sum(sums[k] + Log.OfOnePlus(products[k]));
            }
        }
    }

    [MethodImpl(Simd.Hot)]
    private static void AddGradients<V>(in Matrix tile, ref double slopes, int points, in PointTable gradients)
        where V : struct, ILanes<V>
    {
        int last = tile.Rows - 2;
        nint rows = tile.Columns;
        for (int j = 0; j <= last; j += 4)
        {
            ref double a = ref tile[j, 0];
            ref double b = ref tile[Math.Min(j + 1, last), 0];
            ref double c = ref tile[Math.Min(j + 2, last), 0];
            ref double d = ref tile[Math.Min(j + 3, last), 0];
            for (nint k = 0; k < points; k++)
            {
                ref double own = ref Unsafe.Add(ref slopes, k * rows);
                V sumA = 0.0;
                V sumB = 0.0;
                V sumC = 0.0;
                V sumD = 0.0;
                for (nint i = 0; i < rows; i += V.Count)
                {
                    V slope = V.Load(in own, i);
                    sumA = V.MultiplyAdd(V.Load(in a, i), slope, sumA);
                    sumB = V.MultiplyAdd(V.Load(in b, i), slope, sumB);
                    sumC = V.MultiplyAdd(V.Load(in c, i), slope, sumC);
                    sumD = V.MultiplyAdd(V.Load(in d, i), slope, sumD);
                }

                gradients[k, j] += V.Sum(sumA);
                AddIfWithin(gradients, k, j + 1, last, sumB);
                AddIfWithin(gradients, k, j + 2, last, sumC);
                AddIfWithin(gradients, k, j + 3, last, sumD);
            }
        }
    }

    [MethodImpl(Simd.Inline)]
    private static void AddIfWithin<V>(in PointTable gradients, nint point, int j, int last, V parts)
        where V : struct, ILanes<V>
    {
        if (j <= last)
        {
            gradients[point, j] += V.Sum(parts);
        }
    }
}
