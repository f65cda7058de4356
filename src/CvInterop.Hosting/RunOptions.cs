using CvInterop.Sampling;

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

    /// <summary>Whether to go on from the checkpoint in that folder, if there is one.</summary>
    public bool Resume { get; init; }

    /// <summary>Whether the draws and scores are saved there too. They must then fit in memory.</summary>
    public bool SaveDraws { get; init; }

    /// <summary>The least time between checkpoints of chains that are under way.</summary>
    public TimeSpan CheckpointInterval { get; init; } = TimeSpan.FromSeconds(10);

    /// <summary>Told how far the run has come, from any thread.</summary>
    public IProgress<ExperimentProgress>? Progress { get; init; }

    /// <summary>Whether estimates get curves even if no report is written.</summary>
    internal bool Curves { get; init; }

    /// <summary>Given a run's number and its checkpoint, a store that has its chains run on a cluster.</summary>
    internal Func<int, ChainStore?, ChainStore>? Distribute { get; init; }
}
