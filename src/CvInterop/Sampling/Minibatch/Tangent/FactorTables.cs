using System.Runtime.CompilerServices;
using CvInterop.Numerics;
using CvInterop.Targets;

namespace CvInterop.Sampling;

/// <summary>
/// A factorisation's parameters as a table with a row for each user and then each item, in which a prediction is the
/// product of two rows. A user's row is (factors, bias, 1), and an item's (factors, 1, bias).
/// </summary>
internal sealed class FactorTables(MatrixFactorisation model)
{
    public int Users { get; } = model.Edges[MatrixFactorisation.ItemFactors] / model.Rank;

    public int Rows { get; } = model.Parameters / (model.Rank + 1);

    public Matrix New() => new(Rows, model.Rank + 2);

    public int BiasColumn(int row) => row < Users ? model.Rank : model.Rank + 1;

    /// <param name="parameters">A number for each parameter.</param>
    /// <param name="constant">1 for a point, and 0 for a direction.</param>
    /// <param name="table">Receives them.</param>
    [MethodImpl(Simd.Hot)]
    public void Fill(ReadOnlySpan<double> parameters, double constant, Matrix table)
    {
        ReadOnlySpan<double> biases = parameters[model.Edges[MatrixFactorisation.UserBiases]..];
        for (int row = 0; row < Rows; row++)
        {
            Span<double> entries = table[row];
            parameters.Slice(row * model.Rank, model.Rank).CopyTo(entries);
            entries[^2] = row < Users ? biases[row] : constant;
            entries[^1] = row < Users ? constant : biases[row];
        }
    }

    /// <summary>Adds the gradient of half of each rating's squared error, times a factor and its weight if it has one.</summary>
    public void AddGradient(Matrix point, Rating[] ratings, ReadOnlySpan<double> weights, double factor, Matrix sum) =>
        Simd.Run(new GradientKernel(Users, point, ratings, weights, factor, sum));

    /// <summary>Adds a factor times the Hessian of half the squared training errors, applied to a direction.</summary>
    public void AddHessianProduct(Matrix point, Matrix direction, double factor, Matrix sum) =>
        Simd.Run(new HessianKernel(Users, point, model.Training, direction, factor, sum));

    private readonly ref struct GradientKernel(
        int users,
        Matrix point,
        Rating[] ratings,
        ReadOnlySpan<double> weights,
        double factor,
        Matrix sum
    ) : IKernel
    {
        private readonly ReadOnlySpan<double> weights = weights;

        [MethodImpl(Simd.Hot)]
        public void Run<V>()
            where V : struct, ILanes<V>
        {
            Cells x = point.Cells;
            Cells total = sum.Cells;
            nint stride = point.Stride;
            nint width = point.Columns;
            for (int i = 0; i < ratings.Length; i++)
            {
                nint user = ratings[i].User * stride;
                nint item = (users + ratings[i].Item) * stride;
                V prediction = 0.0;
                for (nint k = 0; k < width; k += V.Count)
                {
                    prediction = V.MultiplyAdd(x.Load<V>(user + k), x.Load<V>(item + k), prediction);
                }

                V pull = (V.Sum(prediction) - ratings[i].Value) * (weights.IsEmpty ? factor : factor * weights[i]);
                for (nint k = 0; k < width; k += V.Count)
                {
                    total.Store(user + k, V.MultiplyAdd(pull, x.Load<V>(item + k), total.Load<V>(user + k)));
                    total.Store(item + k, V.MultiplyAdd(pull, x.Load<V>(user + k), total.Load<V>(item + k)));
                }
            }
        }
    }

    private readonly struct HessianKernel(
        int users,
        Matrix point,
        Rating[] ratings,
        Matrix direction,
        double factor,
        Matrix sum
    ) : IKernel
    {
        [MethodImpl(Simd.Hot)]
        public void Run<V>()
            where V : struct, ILanes<V>
        {
            Cells x = point.Cells;
            Cells p = direction.Cells;
            Cells total = sum.Cells;
            nint stride = point.Stride;
            nint width = point.Columns;
            foreach (Rating rating in ratings)
            {
                nint user = rating.User * stride;
                nint item = (users + rating.Item) * stride;
                V prediction = 0.0;
                V change = 0.0;
                for (nint k = 0; k < width; k += V.Count)
                {
                    prediction = V.MultiplyAdd(x.Load<V>(user + k), x.Load<V>(item + k), prediction);
                    change = V.MultiplyAdd(p.Load<V>(user + k), x.Load<V>(item + k), change);
                    change = V.MultiplyAdd(x.Load<V>(user + k), p.Load<V>(item + k), change);
                }

                V error = factor * (V.Sum(prediction) - rating.Value);
                V slope = factor * V.Sum(change);
                for (nint k = 0; k < width; k += V.Count)
                {
                    V ofUser = V.MultiplyAdd(slope, x.Load<V>(item + k), error * p.Load<V>(item + k));
                    V ofItem = V.MultiplyAdd(slope, x.Load<V>(user + k), error * p.Load<V>(user + k));
                    total.Store(user + k, total.Load<V>(user + k) + ofUser);
                    total.Store(item + k, total.Load<V>(item + k) + ofItem);
                }
            }
        }
    }
}
