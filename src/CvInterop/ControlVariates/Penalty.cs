using System.Runtime.CompilerServices;
using CvInterop.Numerics;

namespace CvInterop.ControlVariates;

/// <summary>
/// Ridge / 2 * |theta|^2 + Lasso * top * |theta|_1 on the scaled coefficients from index From on, where top is the
/// least weight that sets them all to zero. Both parts together are the elastic net.
/// </summary>
internal readonly record struct Penalty(double Ridge, double Lasso, int From = 0)
{
    public static Penalty None => default;

    /// <summary>Coordinate descent for one response, starting from the coefficients given.</summary>
    /// <param name="matrix">The whole symmetric matrix, with a unit diagonal.</param>
    /// <param name="target">The right-hand side.</param>
    /// <param name="theta">The start, and then the solution.</param>
    [MethodImpl(Simd.Hot)]
    public void Descend(Matrix matrix, ReadOnlySpan<double> target, Span<double> theta)
    {
        // Stopping early only regularises a little more, and the held-out draws judge the outcome.
        const int MostSweeps = 200;
        double[] residual = target.ToArray();
        double threshold = Lasso * residual.Max(Math.Abs);
        for (int j = 0; j < theta.Length; j++)
        {
            Vectors.AddScaled(-theta[j], matrix[j], residual);
        }

        double largestChange = double.PositiveInfinity;
        for (int sweep = 0; sweep < MostSweeps && largestChange > 1e-3 * threshold; sweep++)
        {
            largestChange = 0;
            for (int j = 0; j < theta.Length; j++)
            {
                double pull = residual[j] + theta[j];
                double change =
                    (j < From ? pull : Math.CopySign(Math.Max(0, Math.Abs(pull) - threshold), pull) / (1 + Ridge))
                    - theta[j];
                if (change != 0)
                {
                    theta[j] += change;
                    Vectors.AddScaled(-change, matrix[j], residual);
                    largestChange = Math.Max(largestChange, Math.Abs(change));
                }
            }
        }
    }
}
