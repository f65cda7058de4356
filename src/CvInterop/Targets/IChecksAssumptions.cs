namespace CvInterop.Targets;

/// <summary>A model that can tell when its own data speak against it. Results of its runs pass that on.</summary>
internal interface IChecksAssumptions
{
    /// <summary>Sentences that state what it has assumed for the user.</summary>
    IReadOnlyList<string> Notes => [];

    /// <summary>The warnings. Any that are costly to find are kept for the next call.</summary>
    IReadOnlyList<Warning> Check(CancellationToken cancellation);
}
