namespace CvInterop.Hosting;

/// <summary>The settings of the hosted service.</summary>
public sealed class CvInteropOptions
{
    /// <summary>How many experiments may wait. Adding to a full queue waits for room.</summary>
    public int QueueCapacity { get; set; } = 16;

    /// <summary>The most threads that an experiment uses. If null, one for each core.</summary>
    public int? Threads { get; set; }

    /// <summary>
    /// Whether a stopping host first finishes the queue, for as long as its shutdown timeout allows. Otherwise the
    /// running experiment and the waiting ones are cancelled at once.
    /// </summary>
    public bool FinishQueueOnShutdown { get; set; }
}
