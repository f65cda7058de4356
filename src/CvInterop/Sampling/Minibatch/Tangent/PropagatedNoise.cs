using System.Runtime.CompilerServices;
using CvInterop.Numerics;
using CvInterop.Targets;

namespace CvInterop.Sampling;

/// <summary>
/// Series that follow what a factorisation chain's random numbers have done to its test error. Every few steps, the
/// noise of those steps and of their batches is multiplied by sensitivities from before them, and then relaxes at rates
/// that the pilot fixed. So each series has mean zero under the chain's own law, at any step size.
/// </summary>
internal sealed class PropagatedNoise
{
    // The sensitivities cost several passes over all the ratings, and change over hundreds of steps.
    private const int Interval = 20;

    // Each coupling acts one stage later than what it couples. The second set, a stage later still, lets the fit
    // correct the rates.
    private static readonly (int Sensitivity, int Stage)[] Series =
    [
        .. Enumerable.Range(0, TestErrorSensitivities.Count).Select(k => (k, FirstStageOf(k))),
        .. Enumerable.Range(0, TestErrorSensitivities.Count).Select(k => (k, FirstStageOf(k) + 1)),
    ];

    // The precisions whose updates move the test error: those of the factors.
    private static readonly int[] Precisions = [MatrixFactorisation.UserFactors, MatrixFactorisation.ItemFactors];

    private readonly MatrixFactorisation model;
    private readonly SamplerOptions options;
    private readonly FactorTables tables;
    private readonly TestErrorSensitivities sensitivities;
    private readonly RelaxationFilter[] ofSensitivities;
    private readonly RelaxationFilter[] ofPrecisions;
    private readonly Matrix? anchor;
    private readonly Matrix start;
    private readonly Matrix startPrecisions;
    private readonly Matrix normalSums;
    private readonly Matrix rowCounts;
    private readonly Matrix surprises;
    private readonly Matrix displacements;
    private readonly double[] kicks;

    public PropagatedNoise(MatrixFactorisation model, SamplerOptions options, FactorisationPilot pilot)
    {
        this.model = model;
        this.options = options;
        tables = new FactorTables(model);
        sensitivities = new TestErrorSensitivities(model, tables, pilot.Curvatures);
        double[] rates = GroupRates(pilot.Curvatures);
        ofSensitivities =
        [
            .. Enumerable.Range(0, TestErrorSensitivities.Count).Select(_ => new RelaxationFilter(rates)),
        ];
        ofPrecisions = Array.ConvertAll(Precisions, _ => new RelaxationFilter([
            (double)Interval / model.GibbsInterval,
        ]));
        if (options.Kind is SamplerKind.SgldFp)
        {
            anchor = tables.New();
            tables.Fill(pilot.Anchor, constant: 1, anchor.Value);
        }

        start = tables.New();
        startPrecisions = new Matrix(1, pilot.Precisions.Length);
        normalSums = new Matrix(1, model.Parameters);
        rowCounts = new Matrix(1, model.Training.Length);
        surprises = new Matrix(1, pilot.Precisions.Length);
        displacements = tables.New();
        kicks = new double[rates.Length];
        Begin(pilot.Start, pilot.Precisions);
    }

    public static NoiseLayout Layout { get; } =
        new(Series.Length + Precisions.Length, HasUniform: false, Scales: 0, IsPropagated: true);

    /// <summary>The series as they stand, a row each.</summary>
    public Matrix Current { get; } = new(Layout.Width, 1);

    /// <summary>All that its future depends on.</summary>
    public IEnumerable<Matrix> State =>
        [
            Current,
            start,
            startPrecisions,
            normalSums,
            rowCounts,
            surprises,
            .. ofSensitivities.Concat(ofPrecisions).Select(filter => filter.State),
        ];

    /// <summary>Takes the random numbers of one step.</summary>
    [MethodImpl(Simd.Hot)]
    public void AddStep(ReadOnlySpan<int> rows, ReadOnlySpan<double> normals)
    {
        Vectors.AddScaled(1, normals, normalSums[0]);
        Span<double> counts = rowCounts[0];
        foreach (int row in rows)
        {
            counts[row]++;
        }
    }

    /// <summary>Takes each new precision over its conditional mean, less 1.</summary>
    public void AddSurprises(ReadOnlySpan<double> ofUpdate) => Vectors.AddScaled(1, ofUpdate, surprises[0]);

    /// <summary>Call this after every step.</summary>
    public void Arrive(long iteration, ReadOnlySpan<double> position, ReadOnlySpan<double> precisions)
    {
        if (iteration % Interval == 0)
        {
            Propagate();
            Begin(position, precisions);
        }
    }

    private static int FirstStageOf(int sensitivity) => Math.Max(0, sensitivity - TestErrorSensitivities.Forecast);

    /// <summary>A row's factors form one group, and its bias the next.</summary>
    private double[] GroupRates(double[] curvatures)
    {
        double time = options.Step!.Value * Interval;
        double[] rates = new double[2 * tables.Rows];
        for (int row = 0; row < tables.Rows; row++)
        {
            rates[2 * row] = time * curvatures[row * model.Rank];
            rates[2 * row + 1] = time * curvatures[model.Edges[MatrixFactorisation.UserBiases] + row];
        }

        return rates;
    }

    private void Begin(ReadOnlySpan<double> position, ReadOnlySpan<double> precisions)
    {
        tables.Fill(position, constant: 1, start);
        precisions.CopyTo(startPrecisions[0]);
        normalSums.Clear();
        surprises.Clear();

        // A rating's count then ends as its excess over what is expected.
        rowCounts[0].Fill(-(double)Interval * options.Batch!.Value / model.Training.Length);
    }

    private void Propagate()
    {
        FillDisplacements();
        sensitivities.Compute(start, startPrecisions[0]);
        var totals = new Matrix(ofSensitivities.Length, RelaxationFilter.Stages);
        for (int sensitivity = 0; sensitivity < ofSensitivities.Length; sensitivity++)
        {
            FillKicks(sensitivities[sensitivity]);
            ofSensitivities[sensitivity].Advance(kicks, totals[sensitivity]);
        }

        for (int i = 0; i < Series.Length; i++)
        {
            Current[i, 0] = totals[Series[i].Sensitivity, Series[i].Stage];
        }

        // A precision acts through the parameters, and so one stage late.
        for (int i = 0; i < Precisions.Length; i++)
        {
            ofPrecisions[i].Advance([surprises[0, Precisions[i]]], totals[0]);
            Current[Series.Length + i, 0] = totals[0, 1];
        }
    }

    /// <summary>How far the normal numbers, and the luck of the batches, have moved each parameter.</summary>
    private void FillDisplacements()
    {
        double step = options.Step!.Value;
        Vectors.Scale(normalSums[0], Math.Sqrt(2 * step), normalSums[0]);
        tables.Fill(normalSums[0], constant: 0, displacements);
        double pull = step * startPrecisions[0][^1] * model.Training.Length / options.Batch!.Value;
        tables.AddGradient(start, model.Training, rowCounts[0], -pull, displacements);
        if (anchor is { } anchored)
        {
            tables.AddGradient(anchored, model.Training, rowCounts[0], pull, displacements);
        }
    }

    [MethodImpl(Simd.Hot)]
    private void FillKicks(Matrix field)
    {
        for (int row = 0; row < tables.Rows; row++)
        {
            int bias = tables.BiasColumn(row);
            kicks[2 * row] = Vectors.Dot(field[row][..model.Rank], displacements[row]);
            kicks[2 * row + 1] = field[row, bias] * displacements[row, bias];
        }
    }
}
