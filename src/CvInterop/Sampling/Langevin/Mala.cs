using System.Runtime.CompilerServices;
using CvInterop.Numerics;

namespace CvInterop.Sampling;

/// <summary>
/// The Metropolis-adjusted Langevin algorithm. Its penalty is
/// U(y) - U(x) + (|z + sqrt(h/2) (s(x) + s(y))|^2 - |z|^2) / 2.
/// </summary>
internal readonly struct Mala(ChainGroup group) : ITransition, IKernel
{
    [MethodImpl(Simd.Hot)]
    public void Step() => Simd.Run(this);

    [MethodImpl(Simd.Hot)]
    public void Run<V>()
        where V : struct, ILanes<V>
    {
        group.Propose<V>(drift: 1);
        Matrix here = group.Current.Whitened, there = group.Proposed.Whitened, noise = group.Noise;
        for (int lane = 0; lane < group.Count; lane += V.Count)
        {
            V penalty = group.Proposed.Values.Load<V>(0, lane) - group.Current.Values.Load<V>(0, lane);
            V minusRootOfHalfStep = group.Spreads.Load<V>(0, lane) * -0.5;
            for (int j = 0; j < noise.Rows; j++)
            {
                // The difference of squares, expanded so that a small step loses no digits.
                V shift = minusRootOfHalfStep * (here.Load<V>(j, lane) + there.Load<V>(j, lane));
                penalty = V.MultiplyAdd(shift, V.MultiplyAdd(shift, 0.5, noise.Load<V>(j, lane)), penalty);
            }

            group.Penalties.Store(0, lane, penalty);
        }

        group.Decide<V>();
    }
}
