using System.Runtime.InteropServices;

namespace CvInterop.Numerics;

/// <summary>Zeroed arrays that never move, so that their alignment lasts.</summary>
internal static unsafe class PinnedMemory
{
    private const int HugePage = 2 << 20;
    private const long HarmlessGarbage = 128 << 20;
    private const int HeapPerGarbage = 6;
    private const int Page = 4096;
    private const int AdviseHugePages = 14;

    private static readonly delegate* unmanaged<nint, nuint, int, int> Advise =
        OperatingSystem.IsLinux()
        && NativeLibrary.TryGetExport(NativeLibrary.GetMainProgramHandle(), "madvise", out nint address)
            ? (delegate* unmanaged<nint, nuint, int, int>)address
            : null;

    private static long bytesSinceCollection;
    private static int collections;

    public static double[] Zeros(int length)
    {
        long bytes = (long)length * sizeof(double);
        if (bytes >= HugePage)
        {
            BoundGarbage(bytes);
        }

        if (bytes < HugePage || Advise == null)
        {
            return GC.AllocateArray<double>(length, pinned: true);
        }

        // Mapping a large array a small page at a time costs more than filling it. The advice must precede any use.
        double[] array = GC.AllocateUninitializedArray<double>(length, pinned: true);
        Advise(Marshal.UnsafeAddrOfPinnedArrayElement(array, 0) & -Page, (nuint)bytes, AdviseHugePages);
        Array.Clear(array);
        return array;
    }

    /// <summary>
    /// The runtime lets dead arrays pile up to several times the live ones. That keeps a small job quick, but would
    /// triple the memory of a large one. A race between threads only moves a collection.
    /// </summary>
    private static void BoundGarbage(long bytes)
    {
        int collectionsNow = GC.CollectionCount(GC.MaxGeneration);
        bytesSinceCollection = collectionsNow == collections ? bytesSinceCollection + bytes : bytes;
        collections = collectionsNow;
        if (
            bytesSinceCollection
            > Math.Max(HarmlessGarbage, GC.GetTotalMemory(forceFullCollection: false) / HeapPerGarbage)
        )
        {
            GC.Collect();
        }
    }
}
