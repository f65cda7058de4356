using CvInterop.Numerics;

namespace CvInterop.Estimation;

/// <summary>The first <paramref name="Size"/> functions of a fit's basis.</summary>
internal sealed record Recipe(FitSpec Fit, int Size);

/// <summary>Solves for coefficients on a summary, and applies them to the batch sums of that one or another.</summary>
internal sealed class LinearFits(Summary training, int threads, CancellationToken cancellation)
{
    /// <summary>The batch sums without any correction.</summary>
    public static Matrix Plain(Summary summary) => summary.Responses.Transposed();

    /// <summary>A row for each response, fitted on all the training draws.</summary>
    public Matrix Coefficients(Recipe recipe) => training.System(recipe.Fit, null).Solve(recipe.Size);

    /// <summary>The sums of <paramref name="summary"/>, corrected with the coefficients of all the training draws.</summary>
    public Matrix Applied(Recipe recipe, Summary summary)
    {
        Matrix sums = Plain(summary);
        Matrix coefficients = Coefficients(recipe);
        Workers.Run(
            summary.Batching.Folds, threads, (fold, _) => Correct(summary, recipe, coefficients, summary.Batching.OfFold(fold), sums), cancellation);
        return sums;
    }

    /// <summary>The training sums, each fold corrected with the coefficients of the others.</summary>
    public Matrix CrossFitted(Recipe recipe)
    {
        Matrix sums = Plain(training);
        void CorrectFold(int fold, CancellationToken token) =>
            Correct(training, recipe, training.System(recipe.Fit, fold).Solve(recipe.Size), training.Batching.OfFold(fold), sums);
        Workers.Run(training.Batching.Folds, threads, CorrectFold, cancellation);
        return sums;
    }

    private static void Correct(Summary summary, Recipe recipe, Matrix coefficients, Range batches, Matrix sums) =>
        LinearAlgebra.For(recipe.Size).AddProduct(
            coefficients, summary.Controls(recipe.Fit.Basis).Slice(batches, ..recipe.Size), sums.Slice(.., batches));
}
