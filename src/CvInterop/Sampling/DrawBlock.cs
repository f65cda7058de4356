namespace CvInterop.Sampling;

/// <summary>Takes the blocks of some chains, each chain's in order. A block's memory is valid only during the call.</summary>
internal delegate void DrawSink(DrawBlock block);

/// <summary>Consecutive draws of one chain, with the tables of <see cref="Sampling.Chain"/>.</summary>
internal readonly ref struct DrawBlock(
    int chain, int firstDraw, int count, ReadOnlySpan<double> draws, ReadOnlySpan<double> scores)
{
    /// <summary>The most draws that are worked on at once.</summary>
    public const int Capacity = 512;

    public int Chain { get; init; } = chain;

    public int FirstDraw { get; } = firstDraw;

    public int Count { get; } = count;

    public ReadOnlySpan<double> Draws { get; } = draws;

    public ReadOnlySpan<double> Scores { get; } = scores;

    public ReadOnlySpan<double> Values { get; init; }

    public ReadOnlySpan<double> Weights { get; init; }

    public DrawBlock Slice(int skip, int take)
    {
        int rows = Count;
        ReadOnlySpan<double> Rows(ReadOnlySpan<double> table) =>
            table.Slice(table.Length / rows * skip, table.Length / rows * take);
        return new DrawBlock(Chain, FirstDraw + skip, take, Rows(Draws), Rows(Scores)) { Values = Rows(Values), Weights = Rows(Weights) };
    }
}
