using CvInterop.Numerics;

namespace CvInterop;

/// <summary>What this process computes with. Runs agree bit for bit when all of it is the same.</summary>
public static class Platform
{
    /// <summary>The version of CvInterop.</summary>
    public static string Version { get; } = typeof(Platform).Assembly.GetName().Version!.ToString(3);

    /// <summary>The width of the SIMD vectors in use: 512, 256 or 128.</summary>
    public static int VectorBits => Simd.Bits;

    /// <summary>The linear algebra back end, with its version.</summary>
    public static string LinearAlgebra => Numerics.LinearAlgebra.Current.Name;
}
