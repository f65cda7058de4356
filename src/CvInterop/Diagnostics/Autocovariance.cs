using System.Numerics;
using System.Numerics.Tensors;
using CvInterop.Numerics;
using MathNet.Numerics.IntegralTransforms;

namespace CvInterop.Diagnostics;

/// <summary>
/// The autocovariances of centred series, pooled over chains: lagged products are summed within each chain and
/// divided by the total length. Lags are computed when asked for, since most estimators stop after a few.
/// </summary>
internal sealed class Autocovariance
{
    // Beyond this lag, one FFT for all lags is cheaper than more dot products.
    private const int LastDirectLag = 1024;

    // Most estimators need no more lags.
    private const int UsualLags = 16;

    private readonly double[][] centred;
    private readonly List<double> known = new(UsualLags);

    public Autocovariance(double[][] centred)
    {
        this.centred = centred;
        foreach (double[] chain in centred)
        {
            Count += chain.Length;
            Lags = Math.Max(Lags, chain.Length);
        }
    }

    public long Count { get; }

    /// <summary>The length of the longest chain; from this lag on the autocovariance is zero.</summary>
    public int Lags { get; }

    public double this[int lag]
    {
        get
        {
            lag = Math.Abs(lag);
            while (lag < Lags && lag >= known.Count)
            {
                Extend();
            }

            return lag < Lags ? known[lag] : 0;
        }
    }

    /// <summary>The series less its mean.</summary>
    public static double[] Centre(ReadOnlySpan<double> series)
    {
        double[] centred = new double[series.Length];
        TensorPrimitives.Subtract(series, TensorPrimitives.Sum(series) / series.Length, centred);
        return centred;
    }

    private void Extend()
    {
        int lag = known.Count;
        if (lag > LastDirectLag)
        {
            known.AddRange(AllByFourier()[lag..]);
            return;
        }

        double sum = 0;
        foreach (double[] chain in centred)
        {
            sum += lag < chain.Length ? Vectors.Dot(chain.AsSpan(lag), chain) : 0;
        }

        known.Add(sum / Count);
    }

    private double[] AllByFourier()
    {
        double[] pooled = new double[Lags];
        foreach (double[] chain in centred)
        {
            var spectrum = new Complex[BitOperations.RoundUpToPowerOf2(2 * (uint)chain.Length)];
            for (int i = 0; i < chain.Length; i++)
            {
                spectrum[i] = chain[i];
            }

            Fourier.Forward(spectrum, FourierOptions.Matlab);
            spectrum = Array.ConvertAll(spectrum, z => z * Complex.Conjugate(z));
            Fourier.Inverse(spectrum, FourierOptions.Matlab);
            for (int lag = 0; lag < chain.Length; lag++)
            {
                pooled[lag] += spectrum[lag].Real / Count;
            }
        }

        return pooled;
    }
}
