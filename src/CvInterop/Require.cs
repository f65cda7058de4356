using System.Diagnostics.CodeAnalysis;
using System.Numerics.Tensors;

namespace CvInterop;

/// <summary>Checks of user input, which throw <see cref="InvalidInputException"/>.</summary>
internal static class Require
{
    public static void That([DoesNotReturnIf(false)] bool condition, string message)
    {
        if (!condition)
        {
            throw new InvalidInputException(message);
        }
    }

    public static double Positive(double value, string name)
    {
        That(double.IsFinite(value) && value > 0, $"{name} must be a positive number, but is {value}.");
        return value;
    }

    public static int AtLeast(int minimum, int value, string name)
    {
        That(value >= minimum, $"{name} must be at least {minimum}, but is {value}.");
        return value;
    }

    /// <summary>Checks a table stored row after row; a vector is a table of one column.</summary>
    public static void Finite(ReadOnlySpan<double> table, string name, int columns = 1)
    {
        if (IndexOfNonFinite(table) is >= 0 and int index)
        {
            string column = columns > 1 ? $", column {index % columns + 1}" : "";
            throw new InvalidInputException($"{name} holds {table[index]} in row {index / columns + 1}{column}.");
        }
    }

    public static int IndexOfNonFinite(ReadOnlySpan<double> values)
    {
        if (values.IsEmpty || TensorPrimitives.IsFiniteAll(values))
        {
            return -1;
        }

        int index = 0;
        while (double.IsFinite(values[index]))
        {
            index++;
        }

        return index;
    }
}
