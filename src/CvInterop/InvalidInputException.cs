namespace CvInterop;

/// <summary>Data or settings that cannot be used. The message is written for the user and names the cause.</summary>
/// <param name="message">What is wrong and, where known, how to mend it.</param>
/// <param name="innerException">The failure that revealed it.</param>
public sealed class InvalidInputException(string message, Exception? innerException = null)
    : ArgumentException(message, innerException)
{
    /// <summary>Whether the message already names a line of a file, so that no caller need add one.</summary>
    internal bool HasPlace { get; init; }
}
