using System.Globalization;

namespace PfmSharp.IO;

/// <summary>Numbers to and from text, the same in every locale.</summary>
internal static class Numbers
{
    public static bool TryParse(ReadOnlySpan<char> text, out double value) =>
        double.TryParse(text, NumberStyles.Float, CultureInfo.InvariantCulture, out value);

    public static double? Finite(string? text) => TryParse(text, out double value) && double.IsFinite(value) ? value : null;

    public static long? Integer(ReadOnlySpan<char> text) =>
        long.TryParse(text, NumberStyles.Integer, CultureInfo.InvariantCulture, out long value) ? value : null;

    /// <summary>The shortest text that reads back as the same number.</summary>
    public static string Exact(double value) => (value + 0.0).ToString(CultureInfo.InvariantCulture);

    /// <inheritdoc cref="Exact(double)"/>
    public static string Exact(float value) => (value + 0f).ToString(CultureInfo.InvariantCulture);

    /// <summary>Seven digits, for messages.</summary>
    public static string Brief(double value) => (value + 0.0).ToString("G7", CultureInfo.InvariantCulture);

    /// <summary>The decimal that a float32 stands for: 0.72, not 0.7200000286, so that a TR is the same in every format.</summary>
    public static double AsDecimal(double value) =>
        (float)value == value ? double.Parse(Exact((float)value), CultureInfo.InvariantCulture) : value;

    public static string Bytes(double count) => count switch
    {
        < 1e6 => $"{Exact(count)} bytes",
        < 1e9 => $"{Exact(Math.Round(count / 1e6, 1))} MB",
        < 1e12 => $"{Exact(Math.Round(count / 1e9, 1))} GB",
        _ => $"{Brief(Math.Round(count / 1e12, 1))} TB",
    };
}
