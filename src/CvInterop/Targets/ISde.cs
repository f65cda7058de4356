namespace CvInterop.Targets;

/// <summary>
/// The stochastic differential equation dX = drift(X) dt + diffusion(X) dW. Its Euler scheme is a Markov chain with
/// no known density, to which only martingale control variates apply.
/// </summary>
public interface ISde : ITarget
{
    /// <summary>
    /// The number of Brownian motions; null if each coordinate has its own, so the diffusion is a vector.
    /// </summary>
    int? NoiseDimension => null;

    /// <summary>Evaluates a batch of points.</summary>
    /// <param name="points">The points, one after another.</param>
    /// <param name="drifts">Receives the drift at each.</param>
    /// <param name="diffusions">Receives the diffusion at each: a vector, or a row for each coordinate.</param>
    void Evaluate(ReadOnlySpan<double> points, Span<double> drifts, Span<double> diffusions);
}
