using CvInterop.Formats;
using CvInterop.Targets;

namespace CvInterop.Hosting;

/// <summary>Regressions on the columns of a table.</summary>
internal static class RegressionKinds
{
    private static readonly string[] Keys = ["data", "response", "predictors", "standardize", "intercept", "prior_variance"];

    private delegate Regression BinaryModel(ReadOnlySpan<double> predictors, ReadOnlySpan<double> responses, double priorVariance);

    public static IEnumerable<TargetKind> All =>
    [
        new("logistic", [.. Keys, "positive"], target => BuildBinary(target, "Logistic", Regression.Logistic)),
        new("probit", [.. Keys, "positive"], target => BuildBinary(target, "Probit", Regression.Probit)),
        new("linear", [.. Keys, "noise_variance"], BuildLinear),
    ];

    private static BuiltTarget BuildBinary(Section target, string title, BinaryModel model)
    {
        var data = new RegressionData(target);
        string? positive = target["positive"] is { } setting ? FormattableString.Invariant($"{setting.Value}") : null;
        var classes = BinaryColumn.Read(data.Table, data.Response, positive);
        return new BuiltTarget(
            model(data.Predictors, classes.Values, PriorVariance(target)),
            data.Names,
            $"{title} regression of {data.Description}; the response is coded {classes.Coding}.");
    }

    private static BuiltTarget BuildLinear(Section target)
    {
        var data = new RegressionData(target);
        double noise = target["noise_variance"]?.Positive() ?? 1;
        return new BuiltTarget(
            Regression.Linear(data.Predictors, data.Table.Numbers([data.Response], mustBeFinite: true), PriorVariance(target), noise),
            data.Names,
            FormattableString.Invariant($"Linear regression of {data.Description}; noise_variance is taken as {noise}."));
    }

    private static double PriorVariance(Section target) => target["prior_variance"]?.Positive() ?? Regression.DefaultPriorVariance;
}
