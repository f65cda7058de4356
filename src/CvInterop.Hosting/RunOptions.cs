namespace CvInterop.Hosting;

/// <summary>How one experiment is run. None of it changes the estimates.</summary>
public sealed record RunOptions
{
    /// <summary>The most threads to use. If null, the service's setting, or else one for each core.</summary>
    public int? Threads { get; init; }

    /// <summary>The folder that receives the results; it is made if need be. If null, nothing is written.</summary>
    public string? Output { get; init; }

    /// <summary>Whether results already in that folder may be replaced.</summary>
    public bool Overwrite { get; init; }

    /// <summary>Told how far the run has come, from any thread.</summary>
    public IProgress<ExperimentProgress>? Progress { get; init; }
}
