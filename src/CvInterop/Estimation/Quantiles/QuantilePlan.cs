using CvInterop.ControlVariates;
using CvInterop.Numerics;
using CvInterop.Sampling;

namespace CvInterop.Estimation;

/// <summary>The series of one pass from which quantiles are solved.</summary>
/// <param name="Targets">What is known of each integrand.</param>
/// <param name="Indicators">The plain indicators, if the pass keeps them.</param>
/// <param name="Corrected">For each fold, the indicators as corrected by a fit on the other folds; perhaps none.</param>
internal sealed record QuantileSeries(
    IReadOnlyList<QuantileTarget> Targets,
    IndicatorSeries? Indicators,
    IReadOnlyList<SeriesRequest> Corrected
)
{
    /// <summary>One of the hierarchies behind the corrections, if there are any.</summary>
    public Hierarchy? Hierarchy { get; init; }
}

/// <summary>
/// Prepares quantiles before the pass. Their control variates are always cross-fitted on the draws that are averaged,
/// whatever the fit of the means, and are used with any method but the plain one.
/// </summary>
internal sealed class QuantilePlan
{
    private readonly Preview preview;
    private readonly FoldHierarchies? hierarchies;
    private readonly Lazy<MonotoneLinks> links;
    private readonly double[][]? weights;

    private QuantilePlan(Preview preview, bool mayCorrect)
    {
        this.preview = preview;
        links = new(() => new MonotoneLinks(preview));
        weights = preview.IsWeighted ? [.. preview.Chains.Items.Select(chain => chain.Weights.ToArray())] : null;
        hierarchies = mayCorrect && FoldHierarchies.CanLearn(preview) ? FoldHierarchies.ForMarginals(preview) : null;
    }

    /// <summary>Null if no quantiles are wanted.</summary>
    public static QuantilePlan? For(Preview preview, bool mayCorrect) =>
        preview.Options.Quantiles is { Count: > 0 } ? new QuantilePlan(preview, mayCorrect) : null;

    /// <summary>Asks the pass for its series.</summary>
    public void Request(SumsLayout layout)
    {
        QuantileSeries series = SeriesOf(layout);
        if (series.Indicators is not null)
        {
            layout.AddSeries(series.Indicators, preview.Batching.All);
        }

        foreach (SeriesRequest request in series.Corrected)
        {
            layout.AddSeries(request.Series, request.Batches);
        }
    }

    public QuantileSeries SeriesOf(SumsLayout layout) => layout.Prepared.Get(() => Prepare(layout.Responses));

    private QuantileSeries Prepare(Responses responses)
    {
        Threads threads = preview.Threads;
        QuantileTarget[] targets = IntegrandSeries.Map(preview.Chains, responses.Functions, threads, series =>
            QuantileTarget.Of(new EmpiricalDistribution(series, weights), preview.Options.Quantiles!)
        );

        // The sums of a format 1 checkpoint have no room for more series.
        bool isStreamed = !preview.Source.CanRepeat;
        if (isStreamed ? preview.Source.UsesFormat1Methods : hierarchies is null)
        {
            return new QuantileSeries(targets, null, []);
        }

        if (hierarchies is null)
        {
            return new QuantileSeries(targets, new IndicatorSeries(targets, responses), []);
        }

        Matrix values = responses.FiniteAt(links.Value.Draws);
        threads.Run(targets.Length, k => targets[k] = WithLink(targets[k], values[k], responses.Functions[k]));
        var indicators = new IndicatorSeries(targets, responses);
        IReadOnlyList<Fold> folds = hierarchies.Folds;
        Threads threadsPerFold = threads.SharedAmong(folds.Count);
        var corrected = new SeriesRequest[folds.Count];
        threads.Run(folds.Count, i =>
        {
            LearnedHierarchy learned = hierarchies.Without(folds[i], threadsPerFold);
            corrected[i] = new SeriesRequest(
                KinkFit.Fit(learned, indicators, responses, threadsPerFold),
                folds[i].Batches
            );
        });
        return new QuantileSeries(targets, indicators, corrected)
        {
            Hierarchy = hierarchies.Without(folds[0], threads).Hierarchy,
        };
    }

    /// <summary>A monotone function keeps the ranks, so the coordinate's thresholds are its quantiles at the same levels.</summary>
    private QuantileTarget WithLink(QuantileTarget target, ReadOnlySpan<double> values, Integrand integrand)
    {
        if (!target.HasBrackets || links.Value.Find(values) is not { } link)
        {
            return target;
        }

        if (preview.Chains.ValueNames.Count == 0 && integrand.Moment == new Moment(link.Coordinate, 1))
        {
            return target with { Link = link, LinkedThresholds = target.Thresholds };
        }

        var coordinate = new EmpiricalDistribution(
            [.. preview.Chains.Items.Select(chain => Column(chain, link.Coordinate))],
            weights
        );
        double[] thresholds = Array.ConvertAll(target.Levels, level =>
            coordinate.ValueAt(link.Direction > 0 ? level : 1 - level)
        );
        return target with
        {
            Link = link,
            LinkedThresholds = [.. thresholds.Chunk(Bracket.Size).SelectMany(Bracket.OffTheDraws)],
        };
    }

    private double[] Column(Chain chain, int coordinate)
    {
        ReadOnlySpan<double> draws = chain.Draws.Span;
        double[] column = new double[draws.Length / preview.Dimension];
        for (int i = 0; i < column.Length; i++)
        {
            column[i] = draws[i * preview.Dimension + coordinate];
        }

        return column;
    }
}
