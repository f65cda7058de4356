using CvInterop.Formats;

namespace CvInterop.Hosting;

/// <summary>The folder for one experiment's results. It is tried before the run, not after hours of sampling.</summary>
internal sealed class OutputFolder
{
    private readonly string resultPath;

    public OutputFolder(string path, bool overwrite)
    {
        resultPath = Path.Combine(path, "result.json");
        Require.That(overwrite || !File.Exists(resultPath), $"{resultPath} exists. Choose another folder, or ask to overwrite it (--overwrite).");
        try
        {
            Directory.CreateDirectory(path);
            File.Create(Path.Combine(path, Path.GetRandomFileName()), 1, FileOptions.DeleteOnClose).Dispose();
        }
        catch (Exception exception) when (exception is IOException or UnauthorizedAccessException or ArgumentException)
        {
            throw new InvalidInputException($"Cannot write to the folder '{path}': {exception.Message}", exception);
        }
    }

    public void Write(ExperimentResult result) => OutputFile.Write(resultPath, result.ToJson());
}
