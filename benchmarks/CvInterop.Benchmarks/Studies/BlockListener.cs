using CvInterop.Sampling;

namespace CvInterop.Studies;

/// <summary>Shows each block to a function, and keeps nothing. The tests use it too.</summary>
internal sealed class BlockListener(Action<DrawBlock> listen) : DrawSink
{
    public override Action<DrawBlock> NewReceiver() => listen;
}
