using CvInterop.Formats;

namespace CvInterop.Hosting;

/// <summary>The predictors that a [target] section picks from its table, prepared as it asks.</summary>
internal sealed class RegressionData
{
    public RegressionData(Section target)
    {
        Setting response = target.Required("response");
        Table = target.Required("data").Locate(() => TableReader.Read(target.PathOf("data")));
        Response = response.Locate(() => Table.Find(response.Text()));
        int[] columns = target["predictors"] is { } listed
            ? [.. listed.Items().Select(name => name.Locate(() => Table.Find(name.Text())))]
            : [.. Enumerable.Range(0, Table.Names.Count).Where(j => j != Response)];
        Require.That(!columns.Contains(Response), $"The response '{response.Text()}' cannot also be a predictor.");

        // As the experiment spells them, so that its integrands and results do not depend on the file's letter case.
        Names = target["predictors"]?.Texts() ?? [.. columns.Select(j => Table.Names[j])];
        Predictors = Table.Numbers(columns, mustBeFinite: true);
        bool standardize = target["standardize"]?.Flag() ?? false;
        Description = $"{response.Text()} on {Names.Length}{(standardize ? " standardised" : "")} predictor(s), {Table.Rows} rows";
        for (int j = 0; standardize && j < Names.Length; j++)
        {
            Standardise(j);
        }

        if (target["intercept"]?.Flag() ?? false)
        {
            (Predictors, Names) = (WithLeadingOnes(), ["intercept", .. Names]);
            Description += ", with an intercept";
        }
    }

    public Table Table { get; }

    public int Response { get; }

    public string[] Names { get; }

    /// <summary>Row after row.</summary>
    public double[] Predictors { get; }

    public string Description { get; }

    private void Standardise(int j)
    {
        double[] column = [.. Enumerable.Range(0, Table.Rows).Select(row => Predictors[row * Names.Length + j])];
        Require.That(
            column.AsSpan().ContainsAnyExcept(column[0]),
            $"The predictor '{Names[j]}' is constant, so it cannot be standardised. Leave it out, and set intercept = true.");
        double mean = column.Average(), spread = Math.Sqrt(column.Average(x => (x - mean) * (x - mean)));
        for (int row = 0; row < column.Length; row++)
        {
            Predictors[row * Names.Length + j] = (column[row] - mean) / spread;
        }
    }

    private double[] WithLeadingOnes()
    {
        int width = Names.Length;
        double[] wider = new double[Table.Rows * (width + 1)];
        for (int row = 0; row < Table.Rows; row++)
        {
            wider[row * (width + 1)] = 1;
            Predictors.AsSpan(row * width, width).CopyTo(wider.AsSpan(row * (width + 1) + 1));
        }

        return wider;
    }
}
