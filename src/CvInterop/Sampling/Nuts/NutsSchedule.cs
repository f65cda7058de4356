namespace CvInterop.Sampling;

/// <summary>
/// The windows of burn-in at whose ends NUTS renews its metric. They are short while the chain is on its way to the
/// bulk, where each metric is soon out of date, and then double.
/// </summary>
internal sealed class NutsSchedule
{
    // The rest of burn-in settles the step size for the final metric.
    private const double ShareInWindows = 0.85;

    // nutpie renews its metric as often at first.
    private const int ShortWindow = 10;

    // A short window is stretched up to this length if it can then find axes, as it can for a few coordinates.
    private const int LongestShortWindow = 25;

    // A window for axes has this many times the draws that they need, since a draw may repeat the last.
    private const double SpareDraws = 1.2;

    // Most chains have reached the bulk by then.
    private const int LongestApproach = 120;

    // The last first.
    private readonly Stack<long> ends = [];

    public NutsSchedule(int burnIn, int dimension)
    {
        long end = (long)(ShareInWindows * burnIn);
        do
        {
            ends.Push(end);
            end /= 2;
        } while (end > LongestApproach);

        ApproachEnd = end;
        int forAxes = WindowForAxes(dimension);
        int window = forAxes is > ShortWindow and <= LongestShortWindow ? forAxes : ShortWindow;
        for (; end >= ShortWindow; end -= window)
        {
            ends.Push(end);
        }
    }

    /// <summary>The step that ends the last short window.</summary>
    public long ApproachEnd { get; }

    /// <summary>The step that ends the current window; null after the last.</summary>
    public long? End => ends.TryPeek(out long end) ? end : null;

    /// <summary>The shortest burn-in whose last window can find axes.</summary>
    public static int BurnInForAxes(int dimension) => (int)Math.Ceiling(2 * WindowForAxes(dimension) / ShareInWindows);

    public void Advance() => ends.Pop();

    private static int WindowForAxes(int dimension) =>
        (int)(SpareDraws * ShapeEstimator.StepsForDenseFactor(dimension));
}
