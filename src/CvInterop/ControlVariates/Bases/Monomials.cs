using MathNet.Numerics;

namespace CvInterop.ControlVariates;

/// <summary>A monomial as an earlier one times its last variable, which then has the given power.</summary>
/// <param name="Parent">The earlier monomial, or <see cref="Monomials.One"/>.</param>
/// <param name="Variable">The last variable.</param>
/// <param name="Power">Its power.</param>
internal readonly record struct Monomial(int Parent, int Variable, int Power);

/// <summary>
/// The monomials of degree 1 to some order, by degree and then as in a dictionary: u1, u2, u1^2, u1 u2, u2^2, ...
/// A lower order is therefore a leading part of a higher one. The diagonal ones are the powers of single variables.
/// </summary>
internal sealed class Monomials
{
    /// <summary>Stands for the constant 1, which is not in the list.</summary>
    public const int One = -1;

    public const int HighestOrder = 20;

    private readonly List<Monomial> list = [];
    private readonly Dictionary<(int Parent, int Variable), int> children = [];

    public Monomials(int variables, int order, bool diagonal)
    {
        for (int degree = 1, start = One; degree <= order; degree++)
        {
            int end = list.Count;
            for (int parent = start; parent < end; parent++)
            {
                Monomial stem = parent == One ? default : list[parent];
                for (int j = stem.Variable; j < (diagonal && parent != One ? stem.Variable + 1 : variables); j++)
                {
                    children[(parent, j)] = list.Count;
                    list.Add(new Monomial(parent, j, j == stem.Variable ? stem.Power + 1 : 1));
                }
            }

            start = end;
        }
    }

    public int Count => list.Count;

    public Monomial this[int index] => list[index];

    /// <summary>How many there would be; a double, since an absurd order must be refused and not overflow.</summary>
    public static double CountFor(int variables, int order, bool diagonal) =>
        diagonal ? (double)variables * order : SpecialFunctions.Binomial(variables + order, order) - 1;

    /// <summary>The variables of a monomial with their powers, from the last to the first.</summary>
    public IEnumerable<(int Variable, int Power)> Powers(int index)
    {
        for (int previous = -1; index != One; (previous, index) = (list[index].Variable, list[index].Parent))
        {
            if (list[index].Variable != previous)
            {
                yield return (list[index].Variable, list[index].Power);
            }
        }
    }

    /// <summary>The derivative in one variable, as a factor and a monomial.</summary>
    public (int Factor, int Monomial) Derivative(int index, int variable)
    {
        if (index == One || list[index].Variable < variable)
        {
            return (0, One);
        }

        Monomial monomial = list[index];
        if (monomial.Variable == variable)
        {
            return (monomial.Power, monomial.Parent);
        }

        (int factor, int rest) = Derivative(monomial.Parent, variable);
        return (factor, factor == 0 ? One : children[(rest, monomial.Variable)]);
    }
}
