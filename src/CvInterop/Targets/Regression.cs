using System.Runtime.CompilerServices;
using CvInterop.Numerics;

namespace CvInterop.Targets;

/// <summary>
/// The posterior of a regression's coefficients under a N(0, priorVariance I) prior. The predictors are used as
/// given: no intercept is added and nothing is scaled.
/// </summary>
public sealed class Regression : IBuiltInPotential
{
    /// <summary>The prior variance when none is given.</summary>
    internal const double DefaultPriorVariance = 100;

    private readonly Likelihood likelihood;
    private readonly double priorPrecision;

    private Regression(Likelihood likelihood, double priorVariance) =>
        (this.likelihood, priorPrecision) = (likelihood, 1 / Require.Positive(priorVariance, "The prior variance"));

    /// <inheritdoc/>
    public int Dimension => likelihood.Dimension;

    /// <inheritdoc/>
    public bool IsThreadSafe => true;

    bool IBuiltInPotential.IsLogConcave => true;

    /// <summary>P(y = 1) = 1 / (1 + exp(-row . x)).</summary>
    /// <param name="predictors">A row of predictors for each response, row after row.</param>
    /// <param name="responses">The classes, coded 0/1 or -1/1.</param>
    /// <param name="priorVariance">The prior variance of each coefficient.</param>
    public static Regression Logistic(
        ReadOnlySpan<double> predictors, ReadOnlySpan<double> responses, double priorVariance = DefaultPriorVariance) =>
        Binary<LogisticLoss>(predictors, responses, priorVariance);

    /// <summary>P(y = 1) = Phi(row . x), for the normal distribution function Phi.</summary>
    /// <inheritdoc cref="Logistic" path="/param"/>
    public static Regression Probit(
        ReadOnlySpan<double> predictors, ReadOnlySpan<double> responses, double priorVariance = DefaultPriorVariance) =>
        Binary<ProbitLoss>(predictors, responses, priorVariance);

    /// <summary>y ~ N(row . x, noiseVariance).</summary>
    /// <param name="predictors">A row of predictors for each response, row after row.</param>
    /// <param name="responses">The observed values.</param>
    /// <param name="priorVariance">The prior variance of each coefficient.</param>
    /// <param name="noiseVariance">The variance of the noise, taken as known.</param>
    public static Regression Linear(
        ReadOnlySpan<double> predictors,
        ReadOnlySpan<double> responses,
        double priorVariance = DefaultPriorVariance,
        double noiseVariance = 1)
    {
        CheckData(predictors, responses);
        double scale = 1 / Math.Sqrt(Require.Positive(noiseVariance, "The noise variance"));
        double[] scales = [.. Enumerable.Repeat(scale, responses.Length)];
        double[] offsets = [.. responses.ToArray().Select(response => -response * scale)];
        return new Regression(Likelihood.For(new Likelihood<SquaredLoss>(predictors, scales, offsets)), priorVariance);
    }

    /// <inheritdoc/>
    [MethodImpl(Simd.Hot)]
    public void Evaluate(ReadOnlySpan<double> points, Span<double> values, Span<double> gradients)
    {
        int dimension = Dimension;
        Potential.CheckBatch(dimension, points, values, gradients);
        for (int point = 0, i = 0; point < values.Length; point++)
        {
            double squares = 0;
            for (int end = i + dimension; i < end; i++)
            {
                squares += points[i] * points[i];
                gradients[i] = priorPrecision * points[i];
            }

            values[point] = 0.5 * priorPrecision * squares;
        }

        likelihood.Add(points, values, gradients);
    }

    private static Regression Binary<TLoss>(
        ReadOnlySpan<double> predictors, ReadOnlySpan<double> responses, double priorVariance)
        where TLoss : ILoss
    {
        CheckData(predictors, responses);
        double negative = responses.Contains(-1) ? -1 : 0;
        if (responses.IndexOfAnyExcept(negative, 1) is >= 0 and int row)
        {
            throw new InvalidInputException(
                $"The responses must be coded 0/1 or -1/1, but row {row + 1} holds {responses[row]}.");
        }

        double[] signs = [.. responses.ToArray().Select(response => response == 1 ? 1.0 : -1.0)];
        return new Regression(Likelihood.For(new Likelihood<TLoss>(predictors, signs, new double[signs.Length])), priorVariance);
    }

    private static void CheckData(ReadOnlySpan<double> predictors, ReadOnlySpan<double> responses)
    {
        Require.That(!responses.IsEmpty && !predictors.IsEmpty, "A regression needs at least one row and one predictor.");
        Require.That(
            predictors.Length % responses.Length == 0,
            $"{predictors.Length} predictor values do not make a row for each of the {responses.Length} responses.");
        Require.Finite(predictors, "The table of predictors", predictors.Length / responses.Length);
        Require.Finite(responses, "The response");
    }
}
