using CvInterop.ControlVariates;

namespace CvInterop.Estimation;

/// <summary>
/// Hands out polynomial recipes. Those that nest share one basis and one set of equations, which are built for the
/// largest order asked for; so every order is reserved before the first recipe is made.
/// </summary>
internal sealed class Polynomials(Pilot pilot, int[] coordinates)
{
    private readonly Dictionary<bool, Frame> frames = [];
    private readonly Dictionary<(bool Whiten, bool Diagonal), PolynomialBasis> bases = [];
    private readonly List<PolynomialSpec> reserved = [];

    /// <summary>The number of coordinates that can be used.</summary>
    public int Dimension => FrameOf(whiten: frames.Keys.FirstOrDefault()).Dimension;

    public Frame FrameOf(bool whiten) =>
        frames.TryGetValue(whiten, out Frame? frame) ? frame : frames[whiten] = Frame.Of(pilot.Points, coordinates, whiten);

    public double SizeOf(int order, bool diagonal) => Monomials.CountFor(Dimension, order, diagonal);

    /// <summary>The highest order with at most that many functions; perhaps 0.</summary>
    public int HighestOrder(double size, bool diagonal) =>
        Dimension == 0 ? 0 : Enumerable.Range(0, Method.HighestOrder + 1).Last(order => SizeOf(order, diagonal) <= size);

    /// <summary>Returns a function that makes the recipe, to be called once all are reserved.</summary>
    public Func<Recipe> Reserve(string name, PolynomialSpec spec, Penalty penalty = default)
    {
        reserved.Add(spec);
        return () =>
        {
            PolynomialSpec[] kin = [.. reserved.Where(other => (other.Whiten, other.Diagonal) == (spec.Whiten, spec.Diagonal))];
            bases.TryAdd((spec.Whiten, spec.Diagonal), new PolynomialBasis(FrameOf(spec.Whiten), kin.Max(other => other.Order), spec.Diagonal));
            int largest = kin.Where(other => other.Criterion == spec.Criterion).Max(other => other.Order);
            var fit = new FitSpec(bases[(spec.Whiten, spec.Diagonal)], spec.Criterion, (int)SizeOf(largest, spec.Diagonal));
            return new LinearRecipe(name, fit, (int)SizeOf(spec.Order, spec.Diagonal), penalty);
        };
    }
}

internal readonly record struct PolynomialSpec(Criterion Criterion, int Order, bool Whiten, bool Diagonal);
