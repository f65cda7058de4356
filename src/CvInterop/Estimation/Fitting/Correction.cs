using CvInterop.Numerics;

namespace CvInterop.Estimation;

/// <summary>What a method makes of the responses.</summary>
/// <param name="Sums">A row for each response, with its corrected sum in each batch.</param>
/// <param name="Chosen">For each response, the method that stood in for the one asked for.</param>
internal sealed record Correction(Matrix Sums, IReadOnlyList<string>? Chosen = null);
