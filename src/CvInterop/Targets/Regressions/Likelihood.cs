using System.Runtime.CompilerServices;
using CvInterop.Numerics;

namespace CvInterop.Targets;

/// <summary>The data's part of a regression's potential: the sum over rows of loss(offset + row . x).</summary>
internal abstract class Likelihood
{
    // From here on a native matrix product keeps up with our three passes on narrow vectors.
    protected const int WideDimension = 256;

    public abstract int Dimension { get; }

    /// <summary>The quickest way to evaluate the data on this processor.</summary>
    public Likelihood Quickest() => LinearAlgebra.OwnProductsSuffice ? this : OnLibrary();

    /// <summary>The same data, on the native library if there is one and they are wide.</summary>
    public virtual Likelihood OnLibrary() => this;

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

    public override Likelihood OnLibrary() =>
        Dimension >= WideDimension && LinearAlgebra.Current is NativeLinearAlgebra native
            ? new PanelLikelihood<TLoss>(this, native)
            : this;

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

    // Both outer passes take four predictors and two points at a time, which share the loads. Past the last of either
    // they take it again, with no effect.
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
            for (nint k = 0; k < points; k += 2)
            {
                nint next = Math.Min(k + 1, points - 1);
                var xa = new LanePair<V>(x[k, j], x[next, j]);
                LanePair<V> xb = j + 1 <= last ? new LanePair<V>(x[k, j + 1], x[next, j + 1]) : 0.0;
                LanePair<V> xc = j + 2 <= last ? new LanePair<V>(x[k, j + 2], x[next, j + 2]) : 0.0;
                LanePair<V> xd = j + 3 <= last ? new LanePair<V>(x[k, j + 3], x[next, j + 3]) : 0.0;
                ref double left = ref Unsafe.Add(ref margins, k * rows);
                ref double right = ref Unsafe.Add(ref margins, next * rows);
                ref double leftSoFar = ref j == 0 ? ref offsets : ref left;
                ref double rightSoFar = ref j == 0 ? ref offsets : ref right;
                for (nint i = 0; i < rows; i += V.Count)
                {
                    var sum = new LanePair<V>(V.Load(in leftSoFar, i), V.Load(in rightSoFar, i));
                    sum = AddProduct(V.Load(in a, i), xa, sum);
                    sum = AddProduct(V.Load(in b, i), xb, sum);
                    sum = AddProduct(V.Load(in c, i), xc, sum);
                    sum = AddProduct(V.Load(in d, i), xd, sum);
                    V.Store(sum.Left, ref left, i);
                    V.Store(sum.Right, ref right, i);
                }
            }
        }
    }

    [MethodImpl(Simd.Inline)]
    private static LanePair<V> AddProduct<V>(V predictor, LanePair<V> factors, LanePair<V> sums)
        where V : struct, ILanes<V> =>
        new(V.MultiplyAdd(predictor, factors.Left, sums.Left), V.MultiplyAdd(predictor, factors.Right, sums.Right));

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
            int paired = 0;

            // Only AVX-512 has the registers for a pair, and the JIT cannot inline two of a longer formula.
            if (typeof(V) == typeof(Lanes512) && typeof(TLoss) == typeof(LogisticLoss))
            {
                for (; paired + 1 < values.Length; paired += 2)
                {
                    ref double left = ref Unsafe.Add(ref margins, paired * stride);
                    ref double right = ref Unsafe.Add(ref left, stride);
                    var losses = RunningLoss<LanePair<V>>.Zero;
                    for (nint i = start; i < end; i += V.Count)
                    {
                        LanePair<V> slopes = losses.Add<TLoss>(new(V.Load(in left, i), V.Load(in right, i)));
                        V.Store(slopes.Left, ref left, i);
                        V.Store(slopes.Right, ref right, i);
                    }

                    sums[paired] = losses.Sum.Left;
                    sums[paired + 1] = losses.Sum.Right;
                    products[paired] = losses.Product.Left / losses.Divisor.Left;
                    products[paired + 1] = losses.Product.Right / losses.Divisor.Right;
                }
            }

            for (int k = paired; k < values.Length; k++)
            {
                ref double own = ref Unsafe.Add(ref margins, k * stride);
                var losses = RunningLoss<V>.Zero;
                for (nint i = start; i < end; i += V.Count)
                {
                    V.Store(losses.Add<TLoss>(V.Load(in own, i)), ref own, i);
                }

                sums[k] = losses.Sum;
                products[k] = losses.Product / losses.Divisor;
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
            for (nint k = 0; k < points; k += 2)
            {
                ref double left = ref Unsafe.Add(ref slopes, k * rows);
                ref double right = ref Unsafe.Add(ref slopes, Math.Min(k + 1, points - 1) * rows);
                LanePair<V> sumA = 0.0;
                LanePair<V> sumB = 0.0;
                LanePair<V> sumC = 0.0;
                LanePair<V> sumD = 0.0;
                for (nint i = 0; i < rows; i += V.Count)
                {
                    var slope = new LanePair<V>(V.Load(in left, i), V.Load(in right, i));
                    sumA = AddProduct(V.Load(in a, i), slope, sumA);
                    sumB = AddProduct(V.Load(in b, i), slope, sumB);
                    sumC = AddProduct(V.Load(in c, i), slope, sumC);
                    sumD = AddProduct(V.Load(in d, i), slope, sumD);
                }

                AddIfWithin(gradients, k, j, last, sumA.Left);
                AddIfWithin(gradients, k, j + 1, last, sumB.Left);
                AddIfWithin(gradients, k, j + 2, last, sumC.Left);
                AddIfWithin(gradients, k, j + 3, last, sumD.Left);
                if (k + 1 < points)
                {
                    AddIfWithin(gradients, k + 1, j, last, sumA.Right);
                    AddIfWithin(gradients, k + 1, j + 1, last, sumB.Right);
                    AddIfWithin(gradients, k + 1, j + 2, last, sumC.Right);
                    AddIfWithin(gradients, k + 1, j + 3, last, sumD.Right);
                }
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
