using CvInterop.Estimation;
using CvInterop.Sampling;
using CvInterop.Targets;
using CvInterop.Tests.Cli;

namespace CvInterop.Tests.Targets;

public sealed class StanModelTests(StanLibraries libraries) : IClassFixture<StanLibraries>, IDisposable
{
    private const string Schools = StanLibraries.Schools;
    private const int Mu = 8;

    private static readonly SamplerOptions Short = new() { Draws = 500, Threads = 2 };

    private readonly Scratch scratch = new();

    [Fact]
    public void A_run_reports_the_constrained_parameters_under_stans_names()
    {
        using var model = StanModel.Load(libraries["constraints"], """{"b": 3}""");

        Result result = Reducer.Reduce(Sampler.Sample(model, Short with { Draws = 4000 }), new() { Methods = ["zv1"] });

        Assert.Equal(["p[1]", "p[2]", "L[1]"], model.Names.Take(3));
        Expect.Covers(0.5, result.Find("p[3]", "zv1"));
        Expect.Covers(9 * Math.PI / 32, result.Find("L[2,2]", "zv1"));
        Expect.Covers(101, result.Find("o[2]", "zv1"));
        Expect.Covers(0.4, result.Find("q", "zv1"));
    }

    [Fact]
    public void Generated_quantities_are_random_and_the_same_on_any_threads()
    {
        using var model = StanModel.Load(libraries["eight_schools"], Schools);

        Chains chains = Sampler.Sample(model, Short);

        Assert.True(model.IsThreadSafe);
        Assert.Equal(["theta[8]", "coin"], chains.ValueNames.TakeLast(2));
        Expect.Covers(0.5, Reducer.Reduce(chains, new() { Methods = ["plain"] }).Find("coin"));
        Assert.Equal(
            chains.Items[3].Values.ToArray(),
            Sampler.Sample(model, Short with { Threads = 1 }).Items[3].Values.ToArray()
        );
    }

    [Fact]
    public void An_exception_rejects_the_proposal_and_its_message_is_freed()
    {
        string library = libraries.Compile("eight_schools");
        using var model = StanModel.Load(library, StanLibraries.SchoolsWith("mu_limit", 6));

        Chains chains = Sampler.Sample(model, Short);

        Assert.InRange(chains.Items[0].Draws.ToArray().Chunk(model.Dimension).Max(draw => draw[Mu]), 5, 6);
        Assert.Equal("mu is too large", model.LastRejection);
        Assert.Equal(StanLibraries.Counter(library, "messages_made"), StanLibraries.Counter(library, "messages_freed"));
    }

    [Theory]
    [InlineData(SamplerKind.Mala)]
    [InlineData(SamplerKind.Nuts)]
    public void A_rejected_start_is_refused_with_Stans_reason(SamplerKind kind)
    {
        using var model = StanModel.Load(libraries.Compile("eight_schools"), StanLibraries.SchoolsWith("mu_limit", 6));
        double[] rejected = new double[model.Dimension];
        rejected[Mu] = 7;
        SamplerOptions options = Short with
        {
            Kind = kind,
            Chains = 2,
            Start = [new double[model.Dimension], rejected],
        };

        Expect.Refuses(() => Sampler.Sample(model, options), "chain 2", "Stan said: mu is too large");
    }

    [Fact]
    public void A_failed_generated_quantity_leaves_the_other_values()
    {
        string data = StanLibraries.SchoolsWith("generated_limit", -1);
        using var model = StanModel.Load(libraries["eight_schools"], data);
        double[] values = new double[model.ValueNames.Count];

        model.ComputeValues(new double[model.Dimension], values, seed: 1);

        Assert.Equal([.. new double[9], 1, .. new double[8], double.NaN], values);
    }

    [Fact]
    public void Without_stan_threads_not_even_two_runs_overlap()
    {
        string library = libraries.Compile("eight_schools", "-DTHREADS=\"false\"");

        Parallel.For(0, 2, _ =>
        {
            using var model = StanModel.Load(library, Schools);
            Assert.False(model.IsThreadSafe);
            Sampler.Sample(model, Short with { Draws = 5000 });
        });

        Assert.Equal(0, StanLibraries.Counter(library, "overlapping_calls"));
    }

    [Fact]
    public void What_is_wrong_with_a_library_or_its_data_is_named()
    {
        Expect.Refuses(() => StanModel.Load("schools.stan"), "Compile it with BridgeStan");
        Expect.Refuses(() => StanModel.Load(NativeLibraries.CompileExample(scratch)), "bs_model_construct");
        Expect.Refuses(() => StanModel.Load(libraries.Compile("unit_vector", "-DVERSION=3")), "BridgeStan 3");
        Expect.Refuses(() => StanModel.Load(libraries["eight_schools"]), "without data", "exist; variable name=y");
    }

    [Fact]
    public void A_disposed_model_is_not_called()
    {
        var model = StanModel.Load(libraries["unit_vector"]);
        model.Dispose();
        Assert.Throws<ObjectDisposedException>(() => model.Evaluate([1, 1], new double[1], new double[2]));
    }

    [Fact]
    public void An_experiment_keeps_stans_prints_out_of_its_results()
    {
        scratch.Write("schools.json", StanLibraries.SchoolsWith("greet", 1));

        var run = Command.RunInOwnProcess(("NO_COLOR", "1"), "run", Experiment(libraries["eight_schools"]), "--json");

        Assert.Contains("Hello from transformed data", run.Error, StringComparison.Ordinal);
        Assert.True(run.Estimate("tau", "plain").GetProperty("estimate").GetDouble() > 0);
    }

    [Fact]
    public void A_library_that_was_rebuilt_after_loading_is_refused()
    {
        scratch.Write("schools.json", Schools);
        string library = libraries.Compile("eight_schools");
        Assert.Equal(0, Command.Run("run", Experiment(library)).Status);

        File.SetLastWriteTimeUtc(library, DateTime.UtcNow.AddMinutes(1));

        Command.Run("run", Experiment(library)).ExpectOneLine(2, "has changed since");
    }

    public void Dispose() => scratch.Dispose();

    private string Experiment(string library) =>
        scratch.Write(
            "schools.toml",
            $"""
            target.kind = "stan"
            target.library = "{library}"
            target.data = "schools.json"
            sampler.draws = 200
            estimate.methods = ["plain"]
            """
        );
}
