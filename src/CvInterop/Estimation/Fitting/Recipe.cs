using CvInterop.ControlVariates;
using CvInterop.Numerics;

namespace CvInterop.Estimation;

/// <summary>One definite way to get coefficients for the first <paramref name="Size"/> functions of a basis.</summary>
/// <param name="Name">How a result names it.</param>
/// <param name="Basis">The basis.</param>
/// <param name="Size">The number of functions used.</param>
internal abstract record Recipe(string Name, BasisFunctions Basis, int Size)
{
    /// <summary>For a recipe of auto, the polynomial order that <see cref="Caution"/> goes by; else 0.</summary>
    public int Order { get; init; }

    /// <summary>The normal equations that it needs from the pass over the draws.</summary>
    public virtual FitSpec? Equations => null;

    /// <summary>A row for each response, fitted on all the training draws or on all but one fold.</summary>
    public abstract Matrix Solve(Training training, int? withoutFold);
}

/// <summary>A criterion's linear system, perhaps with a penalty.</summary>
internal sealed record LinearRecipe(string Name, FitSpec Fit, int Size, Penalty Penalty = default)
    : Recipe(Name, Fit.Basis, Size)
{
    public override FitSpec Equations => Fit;

    public override Matrix Solve(Training training, int? withoutFold) =>
        training.System(Fit, withoutFold).Solve(Size, Penalty, training.Cutoff);
}

/// <summary>What a method may use: one recipe, or several to choose from by their held-out variance.</summary>
/// <param name="Method">The method.</param>
/// <param name="Rungs">Recipes in groups of growing size. The search stops when climbing no longer pays.</param>
/// <param name="Chooses">Whether there is a choice, with the plain average as the fallback.</param>
internal sealed record Strategy(Method Method, IReadOnlyList<Recipe[]> Rungs, bool Chooses)
{
    public IEnumerable<Recipe> Recipes => Rungs.SelectMany(rung => rung);
}
