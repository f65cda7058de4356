using Microsoft.Extensions.DependencyInjection;

namespace CvInterop.Python;

/// <summary>Adds Python targets to a host.</summary>
public static class PythonServiceCollectionExtensions
{
    /// <summary>Lets experiment files use <c>kind = "python"</c>. Python is loaded when the first one does.</summary>
    /// <param name="services">The host's services.</param>
    /// <param name="python">
    /// The interpreter to embed. If null: CVINTEROP_PYTHON, the active environment, the PATH.
    /// </param>
    public static IServiceCollection AddCvInteropPython(this IServiceCollection services, string? python = null) =>
        services.AddSingleton(PythonKind.Create(keywords => EmbeddedPython.LoadTarget(keywords, python)));
}
