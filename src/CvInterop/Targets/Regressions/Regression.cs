using System.Runtime.CompilerServices;
using CvInterop.Numerics;

namespace CvInterop.Targets;

/// <summary>
/// The posterior of a regression's coefficients under a N(0, priorVariance I) prior. The predictors are used as
/// given: no intercept is added and nothing is scaled.
/// </summary>
public sealed class Regression : SumPotential, IBuiltInPotential, ILanePotential, IChecksAssumptions
{
    /// <summary>The prior variance when none is given.</summary>
    internal const double DefaultPriorVariance = 100;

    private readonly Likelihood likelihood;
    private readonly double priorPrecision;
    private readonly Lazy<RowLikelihood> byRow;
    private List<Warning>? warnings;

    private Regression(Likelihood likelihood, Func<RowLikelihood> byRow, int rows, double priorVariance)
        : base(likelihood.Dimension, rows)
    {
        this.likelihood = likelihood;
        this.byRow = new(byRow);
        PriorVariance = Require.Positive(priorVariance, "The prior variance");
        priorPrecision = 1 / priorVariance;
    }

    /// <inheritdoc/>
    public override bool IsThreadSafe => true;

    /// <summary>A second copy of the data, made only if batches or predictions need it.</summary>
    internal RowLikelihood ByRow => byRow.Value;

    internal bool IsBinary { get; private init; }

    internal double PriorVariance { get; }

    bool IBuiltInPotential.IsLogConcave => true;

    /// <summary>P(y = 1) = 1 / (1 + exp(-row . x)).</summary>
    /// <param name="predictors">A row of predictors for each response, row after row.</param>
    /// <param name="responses">The classes, coded 0/1 or -1/1.</param>
    /// <param name="priorVariance">The prior variance of each coefficient.</param>
    public static Regression Logistic(
        ReadOnlySpan<double> predictors,
        ReadOnlySpan<double> responses,
        double priorVariance = DefaultPriorVariance
    ) => Binary<LogisticLoss>(predictors, responses, priorVariance);

    /// <summary>P(y = 1) = Phi(row . x), for the normal distribution function Phi.</summary>
    /// <inheritdoc cref="Logistic" path="/param"/>
    public static Regression Probit(
        ReadOnlySpan<double> predictors,
        ReadOnlySpan<double> responses,
        double priorVariance = DefaultPriorVariance
    ) => Binary<ProbitLoss>(predictors, responses, priorVariance);

    /// <summary>y ~ N(row . x, noiseVariance).</summary>
    /// <param name="predictors">A row of predictors for each response, row after row.</param>
    /// <param name="responses">The observed values.</param>
    /// <param name="priorVariance">The prior variance of each coefficient.</param>
    /// <param name="noiseVariance">The variance of the noise, taken as known.</param>
    public static Regression Linear(
        ReadOnlySpan<double> predictors,
        ReadOnlySpan<double> responses,
        double priorVariance = DefaultPriorVariance,
        double noiseVariance = 1
    )
    {
        CheckData(predictors, responses);
        double scale = 1 / Math.Sqrt(Require.Positive(noiseVariance, "The noise variance"));
        double[] scales = [.. Enumerable.Repeat(scale, responses.Length)];
        double[] offsets = [.. responses.ToArray().Select(response => -response * scale)];
        return Of<SquaredLoss>(predictors, scales, offsets, priorVariance);
    }

    /// <inheritdoc/>
    [MethodImpl(Simd.Hot)]
    public override void Evaluate(ReadOnlySpan<double> points, Span<double> values, Span<double> gradients)
    {
        Potential.CheckBatch(Dimension, points, values, gradients);
        Evaluate(PointTable.OfRows(points, Dimension), values, PointTable.OfRows(gradients, Dimension));
    }

    IReadOnlyList<Warning> IChecksAssumptions.Check(CancellationToken cancellation) =>
        warnings ??= AssumptionChecks.Of(this, cancellation);

    [MethodImpl(Simd.Hot)]
    void ILanePotential.Evaluate(in Matrix points, in Matrix values, in Matrix gradients) =>
        Evaluate(PointTable.OfColumns(points), values[0], PointTable.OfColumns(gradients));

    /// <inheritdoc/>
    [MethodImpl(Simd.Hot)]
    public override double Prior(ReadOnlySpan<double> point, Span<double> gradient) =>
        Prior(PointTable.OfRows(point[..Dimension], Dimension), PointTable.OfRows(gradient[..Dimension], Dimension), 0);

    /// <inheritdoc/>
    public override void Terms(
        ReadOnlySpan<double> point,
        ReadOnlySpan<int> rows,
        Span<double> values,
        Span<double> gradients
    )
    {
        double[] slopes = new double[Simd.Padded(rows.Length)];
        var gradient = new Matrix(1, Dimension);
        ByRow.Slopes(Matrix.From(point[..Dimension], Dimension), rows, slopes, values);
        for (int i = 0; i < rows.Length; i++)
        {
            gradient.Clear();
            ByRow.AddRows(rows.Slice(i, 1), slopes.AsSpan(i, 1), gradient);
            gradient[0].CopyTo(gradients[(i * Dimension)..]);
        }
    }

    /// <summary>The same posterior, evaluated to the bit as the fingerprints of saved checkpoints expect.</summary>
    internal Regression OnLibrary() => new(likelihood.OnLibrary(), () => ByRow, Rows, PriorVariance);

    [MethodImpl(Simd.Inline)]
    private void Evaluate(PointTable points, Span<double> values, PointTable gradients)
    {
        for (int k = 0; k < values.Length; k++)
        {
            values[k] = Prior(points, gradients, k);
        }

        likelihood.Add(points, values, gradients);
    }

    [MethodImpl(Simd.Inline)]
    private double Prior(PointTable points, PointTable gradients, int k)
    {
        double squares = 0;
        for (int j = 0; j < Dimension; j++)
        {
            squares += points[k, j] * points[k, j];
            gradients[k, j] = priorPrecision * points[k, j];
        }

        return 0.5 * priorPrecision * squares;
    }

    private static Regression Of<TLoss>(
        ReadOnlySpan<double> predictors,
        double[] scales,
        double[] offsets,
        double priorVariance
    )
        where TLoss : ILoss
    {
        var tiled = new Likelihood<TLoss>(predictors, scales, offsets);
        int rows = scales.Length;
        return new Regression(tiled.Quickest(), () => new RowLikelihood<TLoss>(tiled, rows), rows, priorVariance)
        {
            IsBinary = typeof(TLoss) != typeof(SquaredLoss),
        };
    }

    private static Regression Binary<TLoss>(
        ReadOnlySpan<double> predictors,
        ReadOnlySpan<double> responses,
        double priorVariance
    )
        where TLoss : ILoss
    {
        CheckData(predictors, responses);
        double negative = responses.Contains(-1) ? -1 : 0;
        if (responses.IndexOfAnyExcept(negative, 1) is >= 0 and int row)
        {
            throw new InvalidInputException(
                $"The responses must be coded 0/1 or -1/1, but row {row + 1} holds {responses[row]}."
            );
        }

        double[] signs = [.. responses.ToArray().Select(response => response == 1 ? 1.0 : -1.0)];
        return Of<TLoss>(predictors, signs, new double[signs.Length], priorVariance);
    }

    private static void CheckData(ReadOnlySpan<double> predictors, ReadOnlySpan<double> responses)
    {
        Require.That(
            !responses.IsEmpty && !predictors.IsEmpty,
            "A regression needs at least one row and one predictor."
        );
        Require.That(
            predictors.Length % responses.Length == 0,
            $"{predictors.Length} predictor values do not make a row for each of the {responses.Length} responses."
        );
        Require.Finite(predictors, "The table of predictors", predictors.Length / responses.Length);
        Require.Finite(responses, "The response");
    }
}
