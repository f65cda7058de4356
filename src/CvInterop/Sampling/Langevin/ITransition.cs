namespace CvInterop.Sampling;

/// <summary>One step of a Markov chain, for every chain of the group that it was made for.</summary>
internal interface ITransition
{
    void Step();
}
