using CvInterop.ControlVariates;
using CvInterop.Numerics;

namespace CvInterop.Estimation;

/// <summary>
/// All that is kept of the draws after one pass: sums for each batch, a row each, and normal equations for each fold.
/// Every method, fit and error bar is computed from it, at a cost that does not depend on the number of draws.
/// Threads may fill different batches at once.
/// </summary>
internal sealed class Summary
{
    private readonly NormalEquations[]?[] equations;
    private readonly Dictionary<BasisFunctions, Matrix> controls;

    /// <param name="design">What is computed.</param>
    /// <param name="batching">How the draws are cut.</param>
    /// <param name="isForFitting">Whether normal equations are needed, which cost the most.</param>
    public Summary(Design design, Batching batching, bool isForFitting)
    {
        (Design, Batching, IsForFitting) = (design, batching, isForFitting);
        int batches = batching.Batches;
        Weights = new double[batches];
        Responses = new Matrix(batches, design.Responses);
        controls = design.Bases.ToDictionary(basis => basis, basis => new Matrix(batches, basis.Count));
        (FirstPoints, FirstValues) = (new Matrix(batches, design.Dimension), new Matrix(batches, design.Names.Count));
        equations = new NormalEquations[batching.Folds][];
    }

    public Design Design { get; }

    public Batching Batching { get; }

    public bool IsForFitting { get; }

    /// <summary>The number of draws in each batch.</summary>
    public double[] Weights { get; }

    public Matrix Responses { get; }

    /// <summary>The first draw of each batch: a thinned chain, for the checks that need ranks.</summary>
    public Matrix FirstPoints { get; }

    /// <summary>The shifted integrands at those draws.</summary>
    public Matrix FirstValues { get; }

    public Matrix Controls(BasisFunctions basis) => controls[basis];

    /// <summary>Takes over equations from a part of a fold. Parts must come in order, for the same rounding each time.</summary>
    public void Merge(int fold, NormalEquations[] part)
    {
        if (equations[fold] is not { } sums)
        {
            equations[fold] = part;
            return;
        }

        for (int i = 0; i < part.Length; i++)
        {
            sums[i].Add(part[i]);
        }
    }

    /// <summary>The system of one fit, from all folds or all but one.</summary>
    public LinearSystem System(FitSpec fit, int? withoutFold)
    {
        int index = Design.Fits.Index().First(entry => entry.Item == fit).Index;
        return NormalEquations.SystemOf([.. equations.Where((_, fold) => fold != withoutFold).Select(fold => fold![index])]);
    }
}
