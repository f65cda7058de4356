using CvInterop.Hosting;
using CvInterop.Targets;

namespace CvInterop.Python.Bridge;

/// <summary>A target as the Python package holds it.</summary>
public sealed class Target
{
    internal Target(IPotential potential) => Potential = potential;

    public int Dimension => Potential.Dimension;

    /// <summary>The names of the coordinates, if the target has its own.</summary>
    public string[]? Names { get; set; }

    internal IPotential Potential { get; }

    /// <summary>One of the experiment file's kinds that need no data.</summary>
    public static Target FromKeywords(string kind, string keywords) =>
        new(TargetKind.BuiltIn.Single(known => known.Name == kind).Build(Keywords.Parse(keywords)).Potential);

    public static Target Logistic(Buffer predictors, Buffer responses, double priorVariance) =>
        new(Regression.Logistic(predictors.Span, responses.Span, priorVariance));

    public static Target Probit(Buffer predictors, Buffer responses, double priorVariance) =>
        new(Regression.Probit(predictors.Span, responses.Span, priorVariance));

    public static Target Linear(Buffer predictors, Buffer responses, double priorVariance, double noiseVariance) =>
        new(Regression.Linear(predictors.Span, responses.Span, priorVariance, noiseVariance));

    /// <inheritdoc cref="PythonFunction"/>
    public static Target FromCallbacks(int dimension, Func<int, long> reserve, Action call) =>
        new(new PythonPotential(Require.AtLeast(1, dimension, "dim"), new PythonFunction(reserve, call)));

    public static Target FromPointer(long evaluate, long context, int dimension, bool isThreadSafe) =>
        new(new NativePotential((nint)evaluate, (nint)context, dimension, isThreadSafe));

    public void Evaluate(Buffer points, Buffer values, Buffer gradients) => Potential.Evaluate(points.Span, values.Span, gradients.Span);

    /// <summary>False if the search found no mode.</summary>
    public bool FindMode(Buffer startThenMode, Job job)
    {
        double[]? mode = ModeFinder.Find(Potential, startThenMode.Span, job.Cancellation);
        mode?.CopyTo(startThenMode.Span);
        return mode is not null;
    }

    private sealed class PythonPotential(int dimension, PythonFunction function) : IPotential
    {
        public int Dimension => dimension;

        public void Evaluate(ReadOnlySpan<double> points, Span<double> values, Span<double> gradients) =>
            function.Call(values.Length, points, values, gradients);
    }
}
