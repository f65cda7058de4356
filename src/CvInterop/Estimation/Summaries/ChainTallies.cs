using CvInterop.ControlVariates;
using CvInterop.Sampling;

namespace CvInterop.Estimation;

/// <summary>
/// The normal equations of chains that run at the same time. Each chain has its own, one set for each fold that it
/// touches, and they join the summary in the order of the chains, so the rounding does not depend on who ends first.
/// </summary>
internal sealed class ChainTallies(Summary summary)
{
    private readonly Dictionary<int, NormalEquations[]>?[] tallies = new Dictionary<int, NormalEquations[]>[summary.Batching.Chains];
    private readonly bool[] finished = new bool[summary.Batching.Chains];
    private readonly Lock gate = new();
    private int merged;

    public void Add(DrawBlock block, BlockSummariser summariser)
    {
        Batching batching = summary.Batching;
        Dictionary<int, NormalEquations[]> folds = tallies[block.Chain] ??= [];
        for (int done = 0, count; done < block.Count; done += count)
        {
            int draw = block.FirstDraw + done, fold = batching.FoldOf(batching.BatchOf(block.Chain, draw));
            count = Math.Min(block.Count - done, batching.DrawsIn(fold, block.Chain).End - draw);
            if (!folds.TryGetValue(fold, out NormalEquations[]? equations))
            {
                folds[fold] = equations = summary.EmptyEquations();
            }

            summariser.Add(block.Slice(done, count), equations);
        }

        if (block.FirstDraw + block.Count == batching.Lengths[block.Chain])
        {
            Finish(block.Chain);
        }
    }

    private void Finish(int chain)
    {
        lock (gate)
        {
            for (finished[chain] = true; merged < finished.Length && finished[merged]; tallies[merged++] = null)
            {
                foreach ((int fold, NormalEquations[] equations) in tallies[merged]!)
                {
                    summary.Merge(fold, equations);
                }
            }
        }
    }
}
