using CvInterop.Numerics;

namespace CvInterop.ControlVariates;

/// <summary>The control variates k(., node) of a Stein kernel. They come with no psi.</summary>
/// <param name="frame">A frame of unit diffusion, in whose variables distances are taken.</param>
/// <param name="kernel">The kernel.</param>
/// <param name="nodes">The nodes in those variables, a column each.</param>
/// <param name="nodeScores">Their scores, likewise.</param>
internal sealed class KernelBasis(Frame frame, SteinKernel kernel, Matrix nodes, Matrix nodeScores) : BasisFunctions
{
    public Frame Frame => frame;

    public SteinKernel Kernel => kernel;

    public Matrix Nodes => nodes;

    public Matrix NodeScores => nodeScores;

    public override int Count => nodes.Columns;

    public static KernelBasis At(Frame frame, SteinKernel kernel, Matrix points, Matrix scores)
    {
        (Matrix variables, Matrix drifts) = frame.Transform(points, scores);
        return new KernelBasis(frame, kernel, variables, drifts);
    }

    public override void Evaluate(Matrix points, Matrix scores, Matrix psi, Matrix controls, int psiWanted)
    {
        (Matrix variables, Matrix drifts) = frame.Transform(points, scores);
        kernel.Evaluate(nodes, nodeScores, variables, drifts, controls);
    }
}
