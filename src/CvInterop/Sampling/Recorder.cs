using System.Runtime.CompilerServices;
using CvInterop.Numerics;

namespace CvInterop.Sampling;

/// <summary>Collects a group's states, and hands them on as a block of rows for each chain.</summary>
internal sealed class Recorder(ChainGroup group, int capacity)
{
    // A row for each chain.
    private readonly Matrix draws = new(group.Count, capacity * group.Dimension), scores = new(group.Count, capacity * group.Dimension);
    private int count;

    [MethodImpl(Simd.Hot)]
    public void Add()
    {
        Spread(group.Current.Points, 1, draws);
        Spread(group.Current.Gradients, -1, scores);
        count++;
    }

    public void Flush(int firstDraw, DrawSink sink)
    {
        Range used = ..(count * group.Dimension);
        for (int chain = 0; chain < group.Count; chain++)
        {
            sink(new DrawBlock(group.FirstChain + chain, firstDraw, count, draws[chain][used], scores[chain][used]));
        }

        count = 0;
    }

    [MethodImpl(Simd.Inline)]
    private void Spread(Matrix columns, double sign, Matrix rows)
    {
        for (int j = 0; j < columns.Rows; j++)
        {
            ref double destination = ref rows[0, count * columns.Rows + j];
            ReadOnlySpan<double> source = columns[j];
            for (int chain = 0, at = 0; chain < source.Length; chain++, at += rows.Stride)
            {
                Unsafe.Add(ref destination, at) = sign * source[chain];
            }
        }
    }
}
