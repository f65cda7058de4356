using System.Runtime.ExceptionServices;

namespace CvInterop.Numerics;

/// <summary>Runs numbered jobs on several threads, the caller's among them.</summary>
internal static class Workers
{
    public static int Count(int? threads) => Require.AtLeast(1, threads ?? Environment.ProcessorCount, "threads");

    /// <summary>
    /// Starts the jobs in order. The first failure cancels the token that the others were given, and reaches the
    /// caller as itself.
    /// </summary>
    public static void Run(int jobs, int threads, Action<int, CancellationToken> job, CancellationToken cancellation)
    {
        using var stop = CancellationTokenSource.CreateLinkedTokenSource(cancellation);
        ExceptionDispatchInfo? failure = null;
        int next = -1;

        void Work()
        {
            try
            {
                for (int index; (index = Interlocked.Increment(ref next)) < jobs;)
                {
                    stop.Token.ThrowIfCancellationRequested();
                    job(index, stop.Token);
                }
            }
            catch (Exception exception)
            {
                Interlocked.CompareExchange(ref failure, ExceptionDispatchInfo.Capture(exception), null);
                stop.Cancel();
            }
        }

        // Threads of our own: hours of work would starve a host's thread pool.
        Thread[] helpers = [.. Enumerable.Range(0, Math.Max(0, Math.Min(jobs, threads) - 1))
            .Select(_ => new Thread(Work) { IsBackground = true })];
        Array.ForEach(helpers, helper => helper.Start());
        Work();
        Array.ForEach(helpers, helper => helper.Join());
        cancellation.ThrowIfCancellationRequested();
        failure?.Throw();
    }
}
