using System.Buffers;
using System.Runtime.CompilerServices;

namespace CvInterop.Numerics;

/// <summary>
/// Sorts draws as <see cref="Array.Sort{T}(T[])"/> would, several times sooner. A posterior's values are spread
/// smoothly, so dealing them into bins of equal width leaves only a few in each to compare.
/// </summary>
internal static class BinSort
{
    // A shorter run is sorted by insertion. A longer one, as heavy tails leave, is dealt out again.
    private const int LongestForInsertion = 24;
    private const int MostDeals = 3;

    // Past this the bins no longer fit a cache.
    private const int MostBins = 1 << 16;

    public static void Sort(Span<double> values) => Sort(values, [], MostDeals);

    /// <summary>Moves each place with its value.</summary>
    public static void Sort(Span<double> values, Span<int> places) => Sort(values, places, MostDeals);

    [MethodImpl(Simd.Hot)]
    private static void Sort(Span<double> values, Span<int> places, int deals)
    {
        int bins = Math.Min(values.Length, MostBins);
        (double least, double greatest) = RangeOf(values);
        double binsPerUnit = (bins - 1) / (greatest - least);
        if (deals == 0 || values.Length <= LongestForInsertion || !double.IsNormal(binsPerUnit))
        {
            SortByComparing(values, places);
            return;
        }

        int[] ends = ArrayPool<int>.Shared.Rent(bins + 1);
        Deal(values, places, ends.AsSpan(..(bins + 1)), least, binsPerUnit);
        int start = 0;
        foreach (int end in ends.AsSpan(..bins))
        {
            if (end - start > LongestForInsertion)
            {
                Sort(values[start..end], places.IsEmpty ? [] : places[start..end], deals - 1);
            }

            start = end;
        }

        ArrayPool<int>.Shared.Return(ends);
        Insert(values, places);
    }

    /// <summary>Not finite unless all the values are.</summary>
    [MethodImpl(Simd.Hot)]
    private static (double Least, double Greatest) RangeOf(ReadOnlySpan<double> values)
    {
        double least = double.PositiveInfinity;
        double greatest = double.NegativeInfinity;
        foreach (double value in values)
        {
            least = double.MinNative(least, value);
            greatest = double.MaxNative(greatest, value);
        }

        return (double.IsNaN(Vectors.Sum(values)) ? double.NaN : least, greatest);
    }

    /// <summary>A counting sort by bin, which leaves the end of each bin.</summary>
    [MethodImpl(Simd.Hot)]
    private static void Deal(Span<double> values, Span<int> places, Span<int> ends, double least, double binsPerUnit)
    {
        double[] oldValues = ArrayPool<double>.Shared.Rent(values.Length);
        int[] oldPlaces = ArrayPool<int>.Shared.Rent(places.Length);
        values.CopyTo(oldValues);
        places.CopyTo(oldPlaces);
        ends.Clear();
        foreach (double value in values)
        {
            ends[double.ConvertToIntegerNative<int>((value - least) * binsPerUnit) + 1]++;
        }

        for (int bin = 1; bin < ends.Length; bin++)
        {
            ends[bin] += ends[bin - 1];
        }

        for (int i = 0; i < values.Length; i++)
        {
            int to = ends[double.ConvertToIntegerNative<int>((oldValues[i] - least) * binsPerUnit)]++;
            values[to] = oldValues[i];
            if (!places.IsEmpty)
            {
                places[to] = oldPlaces[i];
            }
        }

        ArrayPool<double>.Shared.Return(oldValues);
        ArrayPool<int>.Shared.Return(oldPlaces);
    }

    [MethodImpl(Simd.Hot)]
    private static void Insert(Span<double> values, Span<int> places)
    {
        for (int i = 1; i < values.Length; i++)
        {
            for (int j = i; j > 0 && values[j] < values[j - 1]; j--)
            {
                (values[j - 1], values[j]) = (values[j], values[j - 1]);
                if (!places.IsEmpty)
                {
                    (places[j - 1], places[j]) = (places[j], places[j - 1]);
                }
            }
        }
    }

    private static void SortByComparing(Span<double> values, Span<int> places)
    {
        if (places.IsEmpty)
        {
            values.Sort();
        }
        else
        {
            values.Sort(places);
        }
    }
}
