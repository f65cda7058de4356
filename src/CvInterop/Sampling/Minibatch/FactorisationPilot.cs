using System.Numerics.Tensors;
using System.Runtime.CompilerServices;
using CvInterop.Numerics;
using CvInterop.Targets;
using MathNet.Numerics.Distributions;

namespace CvInterop.Sampling;

/// <summary>
/// What all chains of a matrix factorisation share, from a short exact Gibbs run over single parameters: a start in
/// equilibrium, an anchor for SGLD-FP, and the directions of the control variate.
/// </summary>
internal sealed class FactorisationPilot
{
    // The first half of the sweeps is burn-in.
    private const int Sweeps = 200;
    private const int Averaged = 100;

    private readonly MatrixFactorisation model;
    private readonly double[] errors;
    private readonly double[] curvatures;

    public FactorisationPilot(MatrixFactorisation model, long seed, CancellationToken cancellation)
    {
        this.model = model;
        int count = model.Parameters;
        var normals = RandomStream.Normal(seed, RandomUse.Start, 0, 1, count);
        var uniforms = RandomStream.Uniform(seed, RandomUse.Precision, -1, 1, Precisions.Length);
        Start = new double[count];
        Anchor = new double[count];
        Direction = new double[count];
        Curvatures = new double[count];
        curvatures = new double[count];
        errors = Array.ConvertAll(model.Training, rating => -rating.Value);
        for (int sweep = 0; sweep < Sweeps; sweep++)
        {
            cancellation.ThrowIfCancellationRequested();
            Sweep(normals.Next().Column(0));
            DrawPrecisions(model, Start, uniforms.Next(), Precisions);
            if (sweep >= Sweeps - Averaged)
            {
                // The ideal first-order coefficients are cov(x, f), which is near the gradient of f over the curvature.
                double[] gradient = new double[count];
                foreach (Rating rating in model.Test)
                {
                    model.AddGradient(Start, rating, 1, gradient);
                }

                TensorPrimitives.Divide<double>(gradient, curvatures, gradient);
                Vectors.AddScaled(1, gradient, Direction);
                Vectors.AddScaled(1.0 / Averaged, Start, Anchor);
                Vectors.AddScaled(1.0 / Averaged, curvatures, Curvatures);
            }
        }

        for (int first = 0; first < model.Edges[MatrixFactorisation.UserBiases]; first += model.Rank)
        {
            Span<double> factors = Curvatures.AsSpan(first, model.Rank);
            factors.Fill(Vectors.Sum(factors) / model.Rank);
        }

        foreach (Rating rating in model.Training)
        {
            model.AddGradient(Anchor, rating, 1, AnchorGradient);
        }

        for (int block = 0; block < model.Dimension; block++)
        {
            Span<double> part = Direction.AsSpan(model.RangeOf(block));
            TensorPrimitives.Divide(part, TensorPrimitives.Norm<double>(part), part);
        }
    }

    public double[] Start { get; }

    /// <summary>Of U, V, a, b and the noise.</summary>
    public double[] Precisions { get; } = [10, 10, 10, 10, 1];

    public double[] Anchor { get; }

    /// <summary>The gradient of half the squared errors of all training ratings, at the anchor.</summary>
    public double[] AnchorGradient => field ??= new double[model.Parameters];

    /// <summary>The potential's mean curvature in each parameter. A user's or item's factors rotate, so they share one.</summary>
    public double[] Curvatures { get; }

    /// <summary>A unit vector within each of U, V, a and b.</summary>
    public double[] Direction { get; }

    /// <summary>Each precision's conditional law is Gamma(1 + count / 2, 1 + sum of squares / 2).</summary>
    /// <returns>Each new precision over its conditional mean, less 1.</returns>
    public static double[] DrawPrecisions(
        MatrixFactorisation model,
        ReadOnlySpan<double> x,
        Matrix uniforms,
        Span<double> precisions
    )
    {
        double[] surprises = new double[precisions.Length];
        for (int block = 0; block < precisions.Length; block++)
        {
            bool isNoise = block == model.Dimension;
            int count = isNoise ? model.Training.Length : x[model.RangeOf(block)].Length;
            double squares = isNoise
                ? model.SquaredErrors(x, model.Training)
                : TensorPrimitives.SumOfSquares(x[model.RangeOf(block)]);
            var random = new Random((int)(uniforms[block, 0] * int.MaxValue));
            double shape = 1 + count / 2.0;
            double rate = 1 + squares / 2;
            precisions[block] = double.IsFinite(squares) ? Gamma.Sample(random, shape, rate) : double.NaN;
            surprises[block] = precisions[block] * rate / shape - 1;
        }

        return surprises;
    }

    private void Sweep(double[] normals)
    {
        for (int k = 0; k < model.Rank; k++)
        {
            Update(MatrixFactorisation.UserFactors, k, normals);
            Update(MatrixFactorisation.ItemFactors, k, normals);
        }

        Update(MatrixFactorisation.UserBiases, 0, normals);
        Update(MatrixFactorisation.ItemBiases, 0, normals);
    }

    /// <summary>
    /// Draws one component for all users, or for all items; given the rest they are independent and normal.
    /// </summary>
    [MethodImpl(Simd.Hot)]
    private void Update(int block, int k, double[] normals)
    {
        int[] edges = model.Edges;
        bool isBias = block is MatrixFactorisation.UserBiases or MatrixFactorisation.ItemBiases;
        bool isUsers = block is MatrixFactorisation.UserFactors or MatrixFactorisation.UserBiases;
        int width = isBias ? 1 : model.Rank;
        int firstPartner = edges[isUsers ? MatrixFactorisation.ItemFactors : MatrixFactorisation.UserFactors] + k;
        double noise = Precisions[^1];
        int Own(Rating rating) => isUsers ? rating.User : rating.Item;
        double Partner(Rating rating) =>
            isBias ? 1 : Start[firstPartner + (isUsers ? rating.Item : rating.User) * width];
        double[] squares = new double[(edges[block + 1] - edges[block]) / width];
        double[] changes = new double[squares.Length];
        for (int i = 0; i < errors.Length; i++)
        {
            int own = Own(model.Training[i]);
            double partner = Partner(model.Training[i]);
            squares[own] += partner * partner;
            changes[own] += partner * errors[i];
        }

        for (int own = 0, j = edges[block] + k; own < squares.Length; own++, j += width)
        {
            curvatures[j] = Precisions[block] + noise * squares[own];
            changes[own] =
                normals[j] / Math.Sqrt(curvatures[j])
                - (noise * changes[own] + Precisions[block] * Start[j]) / curvatures[j];
            Start[j] += changes[own];
        }

        for (int i = 0; i < errors.Length; i++)
        {
            errors[i] += changes[Own(model.Training[i])] * Partner(model.Training[i]);
        }
    }
}
