namespace CvInterop.Targets;

/// <summary>A target with density proportional to exp(-U), given by its potential U and the gradient of U.</summary>
public interface IPotential : ITarget
{
    /// <summary>
    /// Evaluates a batch of points. A point's result must not depend on the others. Where the density is zero, give
    /// U = infinity or NaN, and the proposal is rejected; an exception ends the run.
    /// </summary>
    /// <param name="points">The points, one after another.</param>
    /// <param name="values">Receives U at each point.</param>
    /// <param name="gradients">Receives the gradient of U at each point, laid out like the points.</param>
    void Evaluate(ReadOnlySpan<double> points, Span<double> values, Span<double> gradients);
}

/// <summary>One of our own targets, whose gradient needs no check before each run.</summary>
internal interface IBuiltInPotential : IPotential
{
    /// <summary>Whether there is just one mode, so that one search for it serves all chains.</summary>
    bool IsLogConcave { get; }
}
