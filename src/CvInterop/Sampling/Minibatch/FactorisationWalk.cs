using System.Numerics.Tensors;
using System.Runtime.CompilerServices;
using CvInterop.Numerics;
using CvInterop.Targets;

namespace CvInterop.Sampling;

/// <summary>
/// One SGLD or SGLD-FP chain on a matrix factorisation, with Gibbs updates of the precisions. With so many
/// parameters the SIMD lanes run along them, and the chain has eight random streams of each kind.
/// </summary>
internal sealed class FactorisationWalk : Walk
{
    private readonly MatrixFactorisation model;
    private readonly SamplerOptions options;
    private readonly FactorisationPilot pilot;
    private readonly int chainNumber;
    private readonly RandomStream normals;
    private readonly RandomStream moving;
    private readonly RandomStream scoring;
    private readonly RandomStream gibbs;
    private readonly Batches batches;
    private readonly Matrix position;
    private readonly Matrix precisions;
    private readonly Matrix projections;
    private readonly Matrix error = new(1, 1);
    private readonly double[] gradient;
    private readonly PropagatedNoise? propagated;
    private long iteration;

    private FactorisationWalk(MatrixFactorisation model, SamplerOptions options, FactorisationPilot pilot, int chain)
    {
        this.model = model;
        this.options = options;
        this.pilot = pilot;
        chainNumber = chain;
        const int Lanes = Simd.MaxLanes;
        int batchRows = Simd.Padded(options.Batch!.Value) / Lanes;
        normals = RandomStream.Normal(
            options.Seed,
            RandomUse.Proposal,
            (long)chain * Lanes,
            Lanes,
            Simd.Padded(model.Parameters) / Lanes
        );
        moving = RandomStream.Uniform(options.Seed, RandomUse.Batch, (long)chain * Lanes, Lanes, batchRows);
        scoring = RandomStream.Uniform(options.Seed, RandomUse.SecondBatch, (long)chain * Lanes, Lanes, batchRows);
        gibbs = RandomStream.Uniform(options.Seed, RandomUse.Precision, chain, 1, pilot.Precisions.Length);
        position = Matrix.From(pilot.Start, pilot.Start.Length);
        precisions = Matrix.From(pilot.Precisions, pilot.Precisions.Length);
        batches = new Batches(model.Training.Length, options.Batch.Value);
        gradient = new double[model.Parameters];
        projections = new Matrix(model.Dimension, 1);
        propagated = options.RecordNoise ? new PropagatedNoise(model, options, pilot) : null;
    }

    public override long Iteration => iteration;

    public static WalkFactory Prepare(MatrixFactorisation model, SamplerOptions options, CancellationToken cancellation)
    {
        var pilot = new FactorisationPilot(model, options.Seed, cancellation);
        return new WalkFactory(
            new RecordLayout(model.Dimension, Values: 1, Noise: options.RecordNoise ? PropagatedNoise.Layout : null),
            (first, _) => new FactorisationWalk(model, options, pilot, first),
            LargestGroup: 1
        );
    }

    public override void Step()
    {
        double step = options.Step!.Value;
        ReadOnlySpan<int> rows = batches.From(moving.Next());
        ReadOnlySpan<double> noise = normals.Next().Flat[..gradient.Length];
        Vectors.AddScaled(-step, EstimateGradient(rows), position[0]);
        Vectors.AddScaled(Math.Sqrt(2 * step), noise, position[0]);
        propagated?.AddStep(rows, noise);
        if (++iteration % model.GibbsInterval == 0)
        {
            double[] surprises = FactorisationPilot.DrawPrecisions(model, position[0], gibbs.Next(), precisions[0]);
            propagated?.AddSurprises(surprises);
        }

        propagated?.Arrive(iteration, position[0], precisions[0]);
        if (!double.IsFinite(Vectors.Sum(position[0])))
        {
            throw new RunFailedException(
                $"Chain {chainNumber + 1} diverged at iteration {iteration}. The step {step:G4} is probably too large."
            );
        }
    }

    public override void Record(Recorder recorder)
    {
        recorder.Put(DrawTable.Draws, Project(position[0]));
        recorder.Put(DrawTable.Scores, Project(EstimateGradient(batches.From(scoring.Next()))), factor: -1);
        error[0, 0] = model.SquaredErrors(position[0], model.Test) / model.Test.Length;
        recorder.Put(DrawTable.Values, error);
        if (propagated is not null)
        {
            recorder.Put(DrawTable.Noise, propagated.Current);
        }
    }

    public override ChainReport Report(int chain) => new(options.Step!.Value, 1, 0);

    public override IEnumerable<Matrix> StateOf(int chain) => [position, precisions, .. propagated?.State ?? []];

    public override void SkipTo(long iteration)
    {
        this.iteration = iteration;
        normals.Skip(iteration);
        moving.Skip(iteration);
        scoring.Skip(Math.Max(0, iteration - options.BurnIn));
        gibbs.Skip(iteration / model.GibbsInterval);
    }

    /// <summary>The gradient of the potential given the precisions; valid until the next call.</summary>
    [MethodImpl(Simd.Hot)]
    public double[] EstimateGradient(ReadOnlySpan<int> rows)
    {
        ReadOnlySpan<double> x = position[0];
        for (int block = 0; block < model.Dimension; block++)
        {
            Range part = model.RangeOf(block);
            TensorPrimitives.Multiply(x[part], precisions[0, block], gradient.AsSpan(part));
        }

        double noise = precisions[0, model.Dimension];
        bool isAnchored = options.Kind is SamplerKind.SgldFp;
        double weight = noise * model.Training.Length / rows.Length;
        foreach (int row in rows)
        {
            model.AddGradient(x, model.Training[row], weight, gradient);
            if (isAnchored)
            {
                model.AddGradient(pilot.Anchor, model.Training[row], -weight, gradient);
            }
        }

        Vectors.AddScaled(isAnchored ? noise : 0, pilot.AnchorGradient, gradient);
        return gradient;
    }

    private Matrix Project(ReadOnlySpan<double> vector)
    {
        for (int block = 0; block < model.Dimension; block++)
        {
            Range part = model.RangeOf(block);
            projections[block, 0] = TensorPrimitives.Dot(vector[part], pilot.Direction.AsSpan(part));
        }

        return projections;
    }
}
