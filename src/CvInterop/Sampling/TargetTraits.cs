namespace CvInterop.Sampling;

/// <summary>What the checks may know of the target behind chains that were sampled here.</summary>
[Flags]
internal enum TargetTraits
{
    None = 0,

    /// <summary>It is one of ours: its gradient is tested, and its density has no edge.</summary>
    BuiltIn = 1,

    /// <summary>Its coordinates may wander freely, as factors that rotate do. Only its values are identified.</summary>
    Unidentified = 2,
}
