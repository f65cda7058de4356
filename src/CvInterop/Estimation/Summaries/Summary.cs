using CvInterop.ControlVariates;
using CvInterop.Numerics;

namespace CvInterop.Estimation;

/// <summary>Which normal equations a summary keeps. They cost the most time and memory.</summary>
internal enum Equations
{
    None,

    /// <summary>Those of all the draws together.</summary>
    Whole,

    /// <summary>Those of each fold, for cross-fitting.</summary>
    ByFold,
}

/// <summary>
/// All that is kept of the draws after one pass: sums for each batch, a row each, and normal equations for each fold.
/// Every method, fit and error bar is computed from it, at a cost that does not depend on the number of draws.
/// Threads may fill different batches at once.
/// </summary>
internal sealed class Summary
{
    private readonly NormalEquations[]?[] equations;
    private readonly Dictionary<BasisFunctions, Matrix> controls;

    public Summary(Design design, Batching batching, Equations kept)
    {
        (Design, Batching, Kept) = (design, batching, kept);
        int batches = batching.Batches;
        Weights = new double[batches];
        Responses = new Matrix(batches, design.Responses);
        controls = design.Bases.ToDictionary(basis => basis, basis => new Matrix(batches, basis.Count));
        (FirstPoints, FirstValues) = (new Matrix(batches, design.Dimension), new Matrix(batches, design.Names.Count));
        (Points, FirstScores) = (new Matrix(batches, design.Dimension), new Matrix(batches, design.Dimension));
        equations = new NormalEquations[kept is Equations.ByFold ? batching.Folds : 1][];
    }

    public Design Design { get; }

    public Batching Batching { get; }

    public Equations Kept { get; }

    /// <summary>The number of draws in each batch, or the sum of their importance weights.</summary>
    public double[] Weights { get; }

    public Matrix Responses { get; }

    public Matrix Points { get; }

    /// <summary>The first draw of each batch: a thinned chain, for the checks that need ranks.</summary>
    public Matrix FirstPoints { get; }

    public Matrix FirstScores { get; }

    /// <summary>The shifted integrands at those draws.</summary>
    public Matrix FirstValues { get; }

    /// <summary>The sums of the responses without any correction, a row for each, in a new matrix.</summary>
    public Matrix PlainSums() => Responses.Transposed();

    public Matrix Controls(BasisFunctions basis) => controls[basis];

    /// <summary>All that is kept of some batches.</summary>
    public IEnumerable<Memory<double>> StateOf(Range batches) =>
        ((Matrix[])[Responses, Points, FirstPoints, FirstScores, FirstValues, .. Design.Bases.Select(Controls)])
            .Select(matrix => matrix.Slice(batches, ..).Memory)
            .Prepend(Weights.AsMemory(batches));

    /// <summary>One for each of the design's fits, or none.</summary>
    public NormalEquations[] EmptyEquations() =>
        Kept is Equations.None
            ? []
            : [.. Design.Fits.Select(fit => new NormalEquations(fit.Criterion, fit.Size, Design.Responses))];

    /// <summary>
    /// Adds equations from a part of a fold; parts must come in order, for the same rounding each time. Returns false
    /// if the summary has kept the part itself.
    /// </summary>
    public bool Merge(int fold, NormalEquations[] part)
    {
        NormalEquations[] sums = equations[Kept is Equations.ByFold ? fold : 0] ??= part;
        for (int i = 0; sums != part && i < part.Length; i++)
        {
            sums[i].Add(part[i]);
        }

        return sums != part;
    }

    /// <summary>The system of one fit, from all folds or all but one.</summary>
    public LinearSystem System(FitSpec fit, int? withoutFold)
    {
        int index = Design.Fits.Index().First(entry => entry.Item == fit).Index;
        return NormalEquations.SystemOf([
            .. equations.Where((_, fold) => fold != withoutFold).Select(fold => fold![index]),
        ]);
    }
}
