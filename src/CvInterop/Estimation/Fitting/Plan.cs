using CvInterop.ControlVariates;
using CvInterop.Sampling;

namespace CvInterop.Estimation;

/// <summary>Decides, before the pass over the draws, which recipes each method may use.</summary>
internal sealed class Plan
{
    public const int LargestBasis = 5000;

    private readonly ReduceOptions options;
    private readonly Polynomials polynomials;
    private readonly Func<Method, Recipe> kernelRecipe;
    private readonly long draws;
    private readonly List<Warning> warnings = [];

    /// <param name="options">What was asked for.</param>
    /// <param name="preview">The training draws, or a first stretch of them.</param>
    /// <param name="draws">How many there are in all.</param>
    public Plan(ReduceOptions options, Chains preview, long draws)
    {
        (this.options, this.draws) = (options, draws);
        Pilot = new Pilot(preview);
        polynomials = new Polynomials(Pilot, preview.HasScores ? options.CoordinateIndices(preview.Names) : []);
        Usable = polynomials.FrameOf(options.Whiten).Coordinates;
        kernelRecipe = method => KernelRecipe.For(method, options, preview, polynomials);
        var pending = options.ParsedMethods().Select(method => (Method: method, Offer: OfferFor(method))).ToList();
        Strategies = [.. pending.Select(item => new Strategy(
            item.Method, [.. item.Offer.Rungs.Select(rung => rung.Select(make => make()).ToArray())], item.Offer.Chooses))];
    }

    public Pilot Pilot { get; }

    /// <summary>The coordinates that control variates are built from.</summary>
    public int[] Usable { get; }

    public IReadOnlyList<Strategy> Strategies { get; }

    public IReadOnlyList<Warning> Warnings => warnings;

    private (List<Func<Recipe>[]> Rungs, bool Chooses) OfferFor(Method method)
    {
        if (method.Family is MethodFamily.Plain || Usable.Length == 0)
        {
            return ([], method.Family is not MethodFamily.Plain);
        }

        if (method.Family is MethodFamily.Auto)
        {
            return (AutoLadder.For(polynomials, draws), true);
        }

        if (method.IsKernel)
        {
            return ([[() => kernelRecipe(method)]], false);
        }

        Criterion criterion = method.Family is MethodFamily.Zv ? Criterion.Zv
            : options.CvMatrix is CvMatrix.Gradient ? Criterion.CvByGradients : Criterion.Cv;
        var spec = new PolynomialSpec(criterion, method.Order!.Value, options.Whiten, method.IsDiagonal);
        double size = polynomials.SizeOf(spec.Order, spec.Diagonal);
        if (size > draws / 2 && method.Penalty is PenaltyKind.None)
        {
            warnings.Add(new Warning(
                "basis-reduced",
                $"{method} has {size:N0} control variates, too many to fit on {draws:N0} draws, so a smaller or penalised "
                + "fit was chosen as auto does."));
            return (AutoLadder.For(polynomials, draws, spec.Order), true);
        }

        Require.That(
            size <= LargestBasis,
            $"{method} in {Usable.Length} dimensions has {size:N0} control variates, and the limit is {LargestBasis:N0}. The "
                + $"highest order that fits is {polynomials.HighestOrder(LargestBasis, spec.Diagonal)}; or use -diagonal, or fewer coordinates.");
        return method.Penalty is PenaltyKind.None ? ([[polynomials.Reserve($"{method}", spec)]], false) : (PenaltyPath(method, spec), true);
    }

    /// <summary>From a strong penalty to a faint one, so that each lasso starts from the last.</summary>
    private List<Func<Recipe>[]> PenaltyPath(Method method, PolynomialSpec spec) =>
    [
        .. from exponent in Enumerable.Range(0, 8)
           select (Func<Recipe>[])
           [
               .. from weight in (double[])[Math.Pow(10, -exponent), 0.3 * Math.Pow(10, -exponent)]
                  let penalty = method.Penalty switch
                  {
                      PenaltyKind.Ridge => new Penalty(10 * weight, 0),
                      PenaltyKind.Lasso => new Penalty(0, weight),
                      _ => new Penalty(weight / 2, weight / 2),
                  }
                  select polynomials.Reserve(FormattableString.Invariant($"{method}({penalty.Ridge + penalty.Lasso:G2})"), spec, penalty),
           ],
    ];
}
