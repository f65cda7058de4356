using CvInterop.Diagnostics;
using CvInterop.Estimation;

namespace CvInterop.Hosting;

/// <summary>Reads [estimate].</summary>
internal static class EstimateSection
{
    public static ReduceOptions Read(Section section, IReadOnlyList<string> names)
    {
        section.Allow(
            "moments", "integrands", "methods", "fit", "train_chains", "train_draws", "whiten", "cv_matrix", "variance", "variance_bandwidth");
        var defaults = new ReduceOptions();
        var options = new ReduceOptions
        {
            Moments = [.. section["moments"]?.Items().Select(power => power.Count()) ?? defaults.Moments],
            Integrands = [.. section["integrands"]?.Items().Select(text => text.Locate(() => ReadIntegrand(text, names))) ?? []],
            Methods = [.. section["methods"]?.Items().Select(name => name.Locate(() => $"{Method.Parse(name.Text())}")) ?? defaults.Methods],
            Fit = section["fit"]?.Choice<Fit>() ?? defaults.Fit,
            TrainChains = section["train_chains"]?.Count(),
            TrainDraws = section["train_draws"]?.Count(),
            Whiten = section["whiten"]?.Flag() ?? defaults.Whiten,
            CvMatrix = section["cv_matrix"]?.Choice<CvMatrix>() ?? defaults.CvMatrix,
            Variance = section["variance"]?.Choice<VarianceEstimator>() ?? defaults.Variance,
            VarianceBandwidth = section["variance_bandwidth"]?.Count(),
        };
        return section.Whole.Locate(() =>
        {
            options.Validate(names);
            return options;
        });
    }

    private static Integrand ReadIntegrand(Setting text, IReadOnlyList<string> names)
    {
        var integrand = Integrand.Parse(text.Text());
        integrand.Bind(names);
        return integrand;
    }
}
