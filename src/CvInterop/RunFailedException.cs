namespace CvInterop;

/// <summary>A run with valid input that could not finish, such as a chain that diverged.</summary>
/// <param name="message">What happened, and its likely cause.</param>
/// <param name="innerException">The failure that revealed it.</param>
public sealed class RunFailedException(string message, Exception? innerException = null)
    : Exception(message, innerException);
