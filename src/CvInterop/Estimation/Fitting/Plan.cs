using CvInterop.ControlVariates;

namespace CvInterop.Estimation;

/// <summary>Decides what each method needs from the pass over the draws, so that methods share what they can.</summary>
internal sealed class Plan
{
    public const int LargestBasis = 5000;

    private readonly Dictionary<Method, Recipe> recipes = [];
    private readonly Dictionary<Method, Method> substitutes = [];
    private readonly List<Warning> warnings = [];

    public Plan(ReduceOptions options, Pilot pilot, long trainingDraws)
    {
        Methods = pilot.HasScores ? options.ParsedMethods() : [Method.Plain];
        Frame frame = Frame.Of(pilot.Points, Enumerable.Range(0, pilot.Points.Rows), options.Whiten);
        foreach (Method method in Methods)
        {
            substitutes[method] = Affordable(method, frame.Dimension, trainingDraws);
        }

        Method[] polynomial = [.. substitutes.Values.Where(method => method.Order is not null)];
        var basis = new PolynomialBasis(frame, polynomial.Max(method => method.Order) ?? 0);
        int SizeOf(Method method) => (int)Monomials.CountFor(frame.Dimension, method.Order!.Value);
        foreach (IGrouping<MethodFamily, Method> family in polynomial.GroupBy(method => method.Family))
        {
            Criterion criterion = family.Key is MethodFamily.Zv ? Criterion.Zv
                : options.CvMatrix is CvMatrix.Gradient ? Criterion.CvByGradients : Criterion.Cv;
            var fit = new FitSpec(basis, criterion, family.Max(SizeOf));
            family.ToList().ForEach(method => recipes[method] = new Recipe(fit, SizeOf(method)));
        }

        Design = new Design(pilot, options.AllIntegrands(pilot.QuantityNames), [.. recipes.Values.Select(r => r.Fit).Distinct()]);
    }

    public IReadOnlyList<Method> Methods { get; }

    public Design Design { get; }

    public IReadOnlyList<Warning> Warnings => warnings;

    /// <summary>The method itself, or the lower order that the draws can carry.</summary>
    public Method Substitute(Method method) => substitutes[method];

    /// <summary>Null for the plain average.</summary>
    public Recipe? RecipeFor(Method method) => recipes.GetValueOrDefault(substitutes[method]);

    private Method Affordable(Method method, int dimension, long draws)
    {
        double SizeAt(int order) => Monomials.CountFor(dimension, order);
        int Highest(double size) => Enumerable.Range(0, Method.HighestOrder + 1).Last(order => SizeAt(order) <= size);
        if (method.Order is not { } asked || dimension == 0)
        {
            return Method.Plain;
        }

        if (SizeAt(asked) <= draws / 2)
        {
            Require.That(
                SizeAt(asked) <= LargestBasis,
                $"{method} in {dimension} dimensions has {SizeAt(asked):N0} control variates, and the limit is "
                    + $"{LargestBasis:N0}. The highest order that fits is {Highest(LargestBasis)}.");
            return method;
        }

        Method lower = Highest(Math.Min(draws / 10, LargestBasis)) is > 0 and int order ? method with { Order = order } : Method.Plain;
        warnings.Add(new Warning(
            "basis-reduced",
            $"{method} has {SizeAt(asked):N0} control variates, too many to fit on {draws:N0} draws; {lower} was used instead."));
        return lower;
    }
}
