using System.Numerics.Tensors;
using System.Runtime.CompilerServices;
using CvInterop.Numerics;

namespace CvInterop.ControlVariates;

/// <summary>What the coefficients theta of f + theta . L psi minimise.</summary>
internal enum Criterion
{
    /// <summary>The sample variance: the corrected f is made uncorrelated with every L psi.</summary>
    Zv,

    /// <summary>The Langevin diffusion's asymptotic variance, with H = -cov(psi, L psi).</summary>
    Cv,

    /// <summary>The same, with H = mean(grad psi_i . grad psi_j).</summary>
    CvByGradients,
}

/// <summary>A basis evaluated on a block of draws, a column to a draw.</summary>
internal readonly record struct BasisBlock(
    BasisFunctions Basis,
    Matrix Points,
    Matrix Psi,
    Matrix Controls,
    Matrix Spare
);

/// <summary>
/// The sums over draws from which a criterion's coefficients follow. They grow a block at a time, and those of
/// separate draws add up, which gives cross-fitting and threads alike. A response is a function whose mean is wanted;
/// an instrument is a function that the corrected response must not be correlated with.
/// </summary>
internal sealed class NormalEquations(Criterion criterion, int size, int responses)
{
    private readonly Matrix products = new(size, size),
        responseProducts = new(responses, size);

    // The rows hold the sums of the instruments and, where they differ and matter, of the controls.
    private readonly Matrix sums = new(criterion is Criterion.Cv ? 2 : 1, size),
        responseSums = new(1, responses);
    private readonly double[] total = [0];

    /// <summary>Every number that it holds.</summary>
    public IEnumerable<Memory<double>> State =>
        [total, products.Memory, responseProducts.Memory, sums.Memory, responseSums.Memory];

    /// <summary>The number of draws, or the sum of their weights.</summary>
    private ref double Count => ref total[0];

    /// <param name="block">The basis on some draws.</param>
    /// <param name="responseBlock">The responses there.</param>
    /// <param name="weights">The draws' importance weights; none if they are all 1.</param>
    public void Add(BasisBlock block, Matrix responseBlock, ReadOnlySpan<double> weights)
    {
        LinearAlgebra algebra = LinearAlgebra.For(size);
        Matrix controls = block.Controls.RowsFrom(0, size);
        Matrix spare = block.Spare.RowsFrom(0, size);
        Matrix instruments = Weighted(
            criterion is Criterion.Zv ? controls : block.Psi.RowsFrom(0, size),
            weights,
            spare
        );
        Count += weights.IsEmpty ? controls.Columns : Vectors.Sum(weights);
        AddRowSums(instruments, [], sums[0]);
        AddRowSums(responseBlock, weights, responseSums[0]);
        algebra.AddProduct(responseBlock, instruments, responseProducts);
        if (criterion is Criterion.CvByGradients)
        {
            double[] roots = Array.ConvertAll(weights.ToArray(), Math.Sqrt);
            for (int coordinate = 0; coordinate < block.Points.Rows; coordinate++)
            {
                block.Basis.Differentiate(coordinate, block.Points, block.Psi, block.Spare);
                algebra.AddGram(Weighted(spare, roots, spare), products);
            }
        }
        else if (criterion is Criterion.Zv && weights.IsEmpty)
        {
            algebra.AddGram(controls, products);
        }
        else
        {
            algebra.AddProduct(instruments, controls, products);
        }

        if (criterion is Criterion.Cv)
        {
            AddRowSums(controls, weights, sums[1]);
        }
    }

    /// <summary>
    /// Adds draws to a regression of responses on some rows, for which the coefficients are minus those of zv.
    /// </summary>
    public void AddRegression(Matrix regressors, Matrix responseBlock) =>
        Add(new BasisBlock { Controls = regressors }, responseBlock, []);

    /// <summary>Each column times its weight; the rows themselves if there are no weights.</summary>
    public static Matrix Weighted(Matrix rows, ReadOnlySpan<double> weights, Matrix destination)
    {
        for (int i = 0; !weights.IsEmpty && i < rows.Rows; i++)
        {
            Vectors.Multiply(rows[i], weights, destination[i]);
        }

        return weights.IsEmpty ? rows : destination;
    }

    /// <summary>A row at a time, so that a large matrix passes through the cache once for all the parts.</summary>
    public void Add(params ReadOnlySpan<NormalEquations> parts)
    {
        for (int i = 0; i < size; i++)
        {
            foreach (NormalEquations part in parts)
            {
                Vectors.AddScaled(1, part.products[i], Used(i));
            }
        }

        foreach (NormalEquations part in parts)
        {
            Count += part.Count;
            responseProducts.Add(part.responseProducts);
            sums.Add(part.sums);
            responseSums.Add(part.responseSums);
        }
    }

    public void Clear()
    {
        Count = 0;
        Array.ForEach([responseProducts, sums, responseSums], matrix => matrix.Clear());
        for (int i = 0; i < size; i++)
        {
            Used(i).Clear();
        }
    }

    /// <summary>The system A theta = b of all the parts' draws together.</summary>
    public static LinearSystem SystemOf(ReadOnlySpan<NormalEquations> parts)
    {
        NormalEquations sum = parts[0].Empty();
        sum.Add(parts);
        return sum.TurnIntoSystem();
    }

    /// <summary>A row of the products; of a symmetric matrix, up to the diagonal.</summary>
    private Span<double> Used(int row) => criterion is Criterion.Cv ? products[row] : products[row][..(row + 1)];

    private NormalEquations Empty() => new(criterion, size, responses);

    private LinearSystem TurnIntoSystem()
    {
        // A function whose variance is lost in the rounding of its square is a constant, and of no use.
        double[] floors = [.. Enumerable.Range(0, size).Select(i => 1e-12 * Math.Abs(products[i, i]))];
        for (int i = 0; criterion is not Criterion.CvByGradients && i < size; i++)
        {
            Vectors.AddScaled(-sums[0, i] / Count, sums[sums.Rows - 1], Used(i));
        }

        for (int r = 0; r < responses; r++)
        {
            Vectors.AddScaled(-responseSums[0, r] / Count, sums[0], responseProducts[r]);
        }

        double sign = criterion is Criterion.CvByGradients ? 1 : -1;
        return new LinearSystem(products, responseProducts, sign, floors, isSymmetric: criterion is not Criterion.Cv);
    }

    [MethodImpl(Simd.Hot)]
    private static void AddRowSums(Matrix rows, ReadOnlySpan<double> weights, Span<double> sums)
    {
        for (int i = 0; i < rows.Rows; i++)
        {
            sums[i] += weights.IsEmpty ? Vectors.Sum(rows[i]) : TensorPrimitives.Dot(rows[i], weights);
        }
    }
}
