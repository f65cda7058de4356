namespace CvInterop.Targets;

/// <summary>
/// What can be sampled: an <see cref="IPotential"/>, an <see cref="ISde"/> or a <see cref="MatrixFactorisation"/>.
/// </summary>
public interface ITarget
{
    /// <summary>The number of coordinates of a draw.</summary>
    int Dimension { get; }

    /// <summary>
    /// Whether it may be evaluated on several threads at once. If not, all chains advance as one batch on the thread
    /// that started the run.
    /// </summary>
    bool IsThreadSafe => false;
}
