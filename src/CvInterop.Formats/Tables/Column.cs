namespace CvInterop.Formats;

/// <summary>
/// The cells of one column. A cell that is no number is an error only if the column is used as numbers.
/// </summary>
internal sealed class Column(string name)
{
    // In chunks, so that a long column is never copied as it grows.
    private const int ChunkLength = 1 << 12;

    private readonly List<double[]> chunks = [];
    private readonly Dictionary<int, string> words = [];
    private readonly int?[] firstRows = new int?[Enum.GetValues<CellKind>().Length];
    private int count;

    public string Name => name;

    public double this[int row] => chunks[row / ChunkLength][row % ChunkLength];

    /// <summary>The cells that are not numbers, by row.</summary>
    public IReadOnlyDictionary<int, string> Words => words;

    public int? FirstRowOf(CellKind kind) => firstRows[(int)kind];

    public void Add(ReadOnlySpan<char> text)
    {
        if (count % ChunkLength == 0)
        {
            chunks.Add(new double[count == 0 ? 16 : ChunkLength]);
        }
        else if (count == chunks[0].Length && count < ChunkLength)
        {
            // A table may be far wider than it is long.
            chunks[0] = [.. chunks[0], .. new double[count]];
        }

        CellKind kind = Cell.Parse(text, out chunks[^1][count % ChunkLength]);
        if (kind is CellKind.Word)
        {
            words[count] = text.ToString();
        }

        firstRows[(int)kind] ??= count;
        count++;
    }
}
