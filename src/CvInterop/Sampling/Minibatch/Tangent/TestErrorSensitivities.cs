using System.Runtime.CompilerServices;
using CvInterop.Numerics;
using CvInterop.Targets;

namespace CvInterop.Sampling;

/// <summary>
/// The directions in which a kick to a factorisation's parameters changes its later test error. The first is the test
/// error's gradient, and the second that gradient where the chain is expected to be while the kick lasts. Each further
/// one is what a kick does to the last by moving the parameters that share ratings with its own. Those are the terms of
/// the Neumann series for the inverse Hessian about its diagonal.
/// </summary>
internal sealed class TestErrorSensitivities
{
    public const int Gradient = 0;
    public const int Forecast = 1;

    /// <summary>With more, the Hessian has changed before they come to act.</summary>
    public const int Count = 6;

    private readonly MatrixFactorisation model;
    private readonly FactorTables tables;
    private readonly Matrix[] fields;
    private readonly Matrix inverseCurvatures;
    private readonly Matrix priorPrecisions;
    private readonly Matrix direction;

    /// <param name="model">The model.</param>
    /// <param name="tables">Its tables.</param>
    /// <param name="curvatures">The potential's usual curvature in each parameter, equal within a row's factors.</param>
    public TestErrorSensitivities(MatrixFactorisation model, FactorTables tables, double[] curvatures)
    {
        this.model = model;
        this.tables = tables;
        fields = [.. Enumerable.Range(0, Count).Select(_ => tables.New())];
        inverseCurvatures = tables.New();
        priorPrecisions = tables.New();
        direction = tables.New();
        tables.Fill(Array.ConvertAll(curvatures, curvature => 1 / curvature), constant: 0, inverseCurvatures);
    }

    /// <summary>Its entries for the constants mean nothing.</summary>
    public Matrix this[int sensitivity] => fields[sensitivity];

    public void Compute(Matrix point, ReadOnlySpan<double> precisions)
    {
        double noise = precisions[^1];
        FillPriorPrecisions(precisions);
        this[Gradient].Flat.Clear();
        tables.AddGradient(point, model.Test, [], 2.0 / model.Test.Length, this[Gradient]);

        // A Newton step for each parameter alone leads to its mean given the others.
        Vectors.Multiply(priorPrecisions.Flat, point.Flat, direction.Flat);
        tables.AddGradient(point, model.Training, [], noise, direction);
        Vectors.Multiply(direction.Flat, inverseCurvatures.Flat, direction.Flat);
        this[Forecast].Flat.Clear();
        Simd.Run(new ForecastKernel(this, point));

        for (int next = Forecast + 1; next < Count; next++)
        {
            Couple(point, noise, fields[next - 1], fields[next]);
        }
    }

    /// <summary>coupled = field - Hessian (field / curvatures).</summary>
    private void Couple(Matrix point, double noise, Matrix field, Matrix coupled)
    {
        Vectors.Multiply(field.Flat, inverseCurvatures.Flat, direction.Flat);
        Vectors.Multiply(direction.Flat, priorPrecisions.Flat, coupled.Flat);
        Vectors.Scale(coupled.Flat, -1, coupled.Flat);
        Vectors.AddScaled(1, field.Flat, coupled.Flat);
        tables.AddHessianProduct(point, direction, -noise, coupled);
    }

    [MethodImpl(Simd.Hot)]
    private void FillPriorPrecisions(ReadOnlySpan<double> precisions)
    {
        for (int row = 0; row < tables.Rows; row++)
        {
            bool isUser = row < tables.Users;
            int factors = isUser ? MatrixFactorisation.UserFactors : MatrixFactorisation.ItemFactors;
            int biases = isUser ? MatrixFactorisation.UserBiases : MatrixFactorisation.ItemBiases;
            priorPrecisions[row][..model.Rank].Fill(precisions[factors]);
            priorPrecisions[row, tables.BiasColumn(row)] = precisions[biases];
        }
    }

    /// <summary>
    /// While a kick of curvature c lasts, a parameter of curvature d goes d / (c + d) of the way to its mean, and gains
    /// a variance of 2 / (c + 2 d). The gradient of each test rating's expected squared error is taken there.
    /// </summary>
    private readonly struct ForecastKernel(TestErrorSensitivities owner, Matrix point) : IKernel
    {
        [MethodImpl(Simd.Hot)]
        public void Run<V>()
            where V : struct, ILanes<V>
        {
            var forecasts = new Matrix(2, point.Columns);
            foreach (Rating rating in owner.model.Test)
            {
                int item = owner.tables.Users + rating.Item;
                Add<V>(rating.User, item, rating.Value, forecasts);
                Add<V>(item, rating.User, rating.Value, forecasts);
            }
        }

        [MethodImpl(Simd.Hot)]
        private void Add<V>(int own, int partner, double value, in Matrix forecasts)
            where V : struct, ILanes<V>
        {
            Matrix inverses = owner.inverseCurvatures;
            Matrix field = owner[Forecast];
            double weight = 2.0 / owner.model.Test.Length;
            int bias = owner.tables.BiasColumn(own);
            double ofBias =
                field[own, bias] + weight * (Predict<V>(own, partner, inverses[own, bias], forecasts) - value);

            V pull = weight * (Predict<V>(own, partner, inverses[own, 0], forecasts) - value);
            V variance =
                weight * 2 * inverses[own, 0] * inverses[partner, 0] / (inverses[partner, 0] + 2 * inverses[own, 0]);
            for (int k = 0; k < point.Columns; k += V.Count)
            {
                V gradient = V.MultiplyAdd(pull, forecasts.Load<V>(1, k), variance * forecasts.Load<V>(0, k));
                field.Store(own, k, field.Load<V>(own, k) + gradient);
            }

            field[own, bias] = ofBias;
        }

        /// <summary>Fills the forecasts of both rows for a kick of some inverse curvature, and returns their product.</summary>
        [MethodImpl(Simd.Inline)]
        private double Predict<V>(int own, int partner, V lasting, in Matrix forecasts)
            where V : struct, ILanes<V>
        {
            V prediction = 0.0;
            for (int k = 0; k < point.Columns; k += V.Count)
            {
                V first = Expected(own, k, lasting);
                V second = Expected(partner, k, lasting);
                forecasts.Store(0, k, first);
                forecasts.Store(1, k, second);
                prediction = V.MultiplyAdd(first, second, prediction);
            }

            return V.Sum(prediction);
        }

        [MethodImpl(Simd.Inline)]
        private V Expected<V>(int row, int k, V lasting)
            where V : struct, ILanes<V>
        {
            V share = lasting / (lasting + owner.inverseCurvatures.Load<V>(row, k));
            return point.Load<V>(row, k) - share * owner.direction.Load<V>(row, k);
        }
    }
}
