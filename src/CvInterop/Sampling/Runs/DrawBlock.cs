using CvInterop.Numerics;

namespace CvInterop.Sampling;

/// <summary>The tables of a <see cref="Chain"/>.</summary>
internal enum DrawTable
{
    Draws,
    Scores,
    Values,
    Weights,
    Noise,
    LogDensities,
}

/// <summary>The width of each table that a sampler records; 0 for one that it does not.</summary>
internal sealed record RecordLayout(
    int Dimension,
    bool HasScores = true,
    int Values = 0,
    bool HasWeights = false,
    NoiseLayout? Noise = null,
    bool HasLogDensities = false
)
{
    /// <summary>In the order of <see cref="DrawTable"/>.</summary>
    public int[] Widths =>
        [Dimension, HasScores ? Dimension : 0, Values, HasWeights ? 1 : 0, Noise?.Width ?? 0, HasLogDensities ? 1 : 0];
}

/// <summary>
/// A row of recorded noise: the normals that led to the draw; the uniform, if the step could be rejected; and the
/// factor on the normals, which is one number, one for each coordinate, or a matrix. Where the noise is too large to
/// keep, series of <see cref="PropagatedNoise"/> stand in place of the normals.
/// </summary>
internal sealed record NoiseLayout(
    int Normals,
    bool HasUniform,
    int Scales,
    bool IsMatrix = false,
    bool IsPropagated = false
)
{
    public int FirstScale => Normals + (HasUniform ? 1 : 0);

    public int Width => FirstScale + Scales;
}

/// <summary>Consecutive draws of one chain, with the tables of <see cref="Sampling.Chain"/>.</summary>
internal readonly record struct DrawBlock(int Chain, int FirstDraw, int Count, Chain Tables)
{
    /// <summary>The most draws that are worked on at once.</summary>
    public const int Capacity = 512;

    public ReadOnlySpan<double> Draws => this[DrawTable.Draws];

    public ReadOnlySpan<double> Scores => this[DrawTable.Scores];

    public ReadOnlySpan<double> Values => this[DrawTable.Values];

    public ReadOnlySpan<double> Weights => this[DrawTable.Weights];

    /// <summary>The rows that <see cref="Tables"/> has in all.</summary>
    public required int Rows { get; init; }

    /// <summary>The row of <see cref="Tables"/> at which the block begins.</summary>
    public int Offset { get; init; }

    public ReadOnlySpan<double> this[DrawTable table]
    {
        get
        {
            ReadOnlySpan<double> whole = Tables[table].Span;
            return whole.Slice(whole.Length / Rows * Offset, whole.Length / Rows * Count);
        }
    }

    /// <summary>A table in a new matrix, with a column for each draw.</summary>
    public Matrix Columns(DrawTable table)
    {
        var columns = new Matrix(this[table].Length / Count, Count);
        columns.FillTransposed(this[table]);
        return columns;
    }

    public DrawBlock Slice(int skip, int take) =>
        this with
        {
            FirstDraw = FirstDraw + skip,
            Offset = Offset + skip,
            Count = take,
        };
}
