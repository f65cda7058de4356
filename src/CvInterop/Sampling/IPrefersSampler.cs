namespace CvInterop.Sampling;

/// <summary>A target that knows which settings suit it, for a caller who gives none.</summary>
internal interface IPrefersSampler
{
    SamplerOptions Sampler { get; }
}
