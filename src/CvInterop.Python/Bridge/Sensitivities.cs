using CvInterop.Numerics;
using CvInterop.Sampling;
using CvInterop.Targets;

namespace CvInterop.Python.Bridge;

/// <summary>The sensitivities of a factorisation's test error, for the cross-check.</summary>
public static class Sensitivities
{
    /// <summary>Fills a table for each, with a row for each user and item: its factors, and then its bias.</summary>
    public static void At(Target target, Buffer parameters, Buffer precisions, Buffer curvatures, Buffer result)
    {
        var model = (MatrixFactorisation)target.Model;
        var tables = new FactorTables(model);
        var sensitivities = new TestErrorSensitivities(model, tables, curvatures.Span.ToArray());
        Matrix point = tables.New();
        tables.Fill(parameters.Span, constant: 1, point);
        sensitivities.Compute(point, precisions.Span);
        Span<double> rest = result.Span;
        for (int k = 0; k < TestErrorSensitivities.Count; k++)
        {
            for (int row = 0; row < tables.Rows; row++)
            {
                sensitivities[k][row][..model.Rank].CopyTo(rest);
                rest[model.Rank] = sensitivities[k][row, tables.BiasColumn(row)];
                rest = rest[(model.Rank + 1)..];
            }
        }
    }
}
