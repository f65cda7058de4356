using CvInterop.Sampling;

namespace CvInterop.Tests;

/// <summary>Shows each block to a function, and keeps nothing.</summary>
internal sealed class BlockListener(Action<DrawBlock> listen) : DrawSink
{
    public override Action<DrawBlock> NewReceiver() => listen;
}
