using CvInterop.ControlVariates;
using CvInterop.Diagnostics;
using CvInterop.Estimation;

namespace CvInterop.Hosting;

/// <summary>Reads [estimate].</summary>
internal static class EstimateSection
{
    public static ReduceOptions Read(Section section, IReadOnlyList<string> names)
    {
        section.Allow(
            "moments", "integrands", "methods", "fit", "train_chains", "train_draws", "whiten", "cv_matrix", "coordinates",
            "kernel", "length_scale", "stein_order", "nystrom_points", "unadjusted", "variance", "variance_bandwidth");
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
            Coordinates = section["coordinates"]?.Texts(),
            Kernel = section["kernel"]?.Choice<KernelShape>() ?? defaults.Kernel,
            LengthScale = section["length_scale"]?.Positive(),
            SteinOrder = section["stein_order"]?.Count() ?? defaults.SteinOrder,
            NystromPoints = section["nystrom_points"]?.Count(),
            Unadjusted = section["unadjusted"]?.Flag() ?? defaults.Unadjusted,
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
