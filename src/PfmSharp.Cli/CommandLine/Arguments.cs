using System.Globalization;

namespace PfmSharp.Cli.CommandLine;

/// <summary>One use of a flag, with the values that followed it.</summary>
internal sealed record FlagUse(Flag Flag, List<string> Values);

/// <summary>A parsed command line. The getters give null for an absent flag, and throw <see cref="UsageException"/> for a bad value.</summary>
internal sealed class Arguments(List<FlagUse> uses, List<string> positionals)
{
    public IReadOnlyList<string> Positionals => positionals;

    /// <summary>Every flag given, in command-line order.</summary>
    public IReadOnlyList<FlagUse> Uses => uses;

    public bool Has(Flag flag) => Find(flag) is not null;

    /// <summary>The value at <paramref name="index"/>. One of <see cref="Flag.Choices"/> comes spelled as declared.</summary>
    public string? Text(Flag flag, int index = 0) => Find(flag)?.Values[index];

    public string RequiredText(Flag flag) => Text(flag) ?? throw new UsageException($"{flag.Synopsis} is required.");

    /// <summary>The values of all its uses, in order.</summary>
    public List<string> Texts(Flag flag)
    {
        var values = new List<string>();
        foreach (FlagUse use in uses)
        {
            if (use.Flag.Name == flag.Name)
            {
                values.AddRange(use.Values);
            }
        }

        return values;
    }

    /// <summary>The member of <typeparamref name="TEnum"/> that the choice names, but for letter case, dashes and underscores.</summary>
    public TEnum? Choice<TEnum>(Flag flag)
        where TEnum : struct, Enum =>
        Text(flag) is { } text ? Enum.Parse<TEnum>(text.Replace("_", "").Replace("-", ""), ignoreCase: true) : null;

    public int? Integer(Flag flag, int least = int.MinValue, int most = int.MaxValue, int index = 0)
    {
        if (Text(flag, index) is not { } text)
        {
            return null;
        }

        return TryNumber(text, out double value) && value == Math.Floor(value) && value >= least && value <= most
            ? (int)value
            : throw new UsageException($"{flag} takes a whole number{Range(least, most, int.MinValue, int.MaxValue)}, not '{text}'.");
    }

    /// <summary>A finite number; the bounds are inclusive.</summary>
    public double? Number(Flag flag, double least = double.MinValue, double most = double.MaxValue, int index = 0) =>
        Text(flag, index) is { } text ? ToNumber(flag, text, least, most) : null;

    public double? Positive(Flag flag, double most = double.MaxValue, int index = 0)
    {
        double? value = Number(flag, most: most, index: index);
        return value <= 0 ? throw new UsageException($"{flag} takes a number above 0, not '{Text(flag, index)}'.") : value;
    }

    /// <summary>Refuses any two of these flags together.</summary>
    public void AtMostOne(params ReadOnlySpan<Flag> flags)
    {
        Flag? first = null;
        foreach (Flag flag in flags)
        {
            if (Has(flag))
            {
                first = first is null ? flag : throw new UsageException($"{first} and {flag} cannot be used together.");
            }
        }
    }

    /// <summary>Refuses <paramref name="flag"/> without <paramref name="needed"/>, where it would do nothing.</summary>
    public void Needs(Flag flag, Flag needed)
    {
        if (Has(flag) && !Has(needed))
        {
            throw new UsageException($"{flag} needs {needed}.");
        }
    }

    public static double ToNumber(Flag flag, string text, double least = double.MinValue, double most = double.MaxValue) =>
        TryNumber(text, out double value) && value >= least && value <= most
            ? value
            : throw new UsageException(
                $"{flag} takes a number{Range(least, most, double.MinValue, double.MaxValue)}, not '{text}'{(text.Contains(',') ? " (the decimal mark is a point)" : "")}.");

    // NumberStyles.Float has no thousands separator, so "2,5" is refused and not read as 25.
    public static bool TryNumber(string text, out double value) =>
        double.TryParse(text, NumberStyles.Float, CultureInfo.InvariantCulture, out value) && double.IsFinite(value);

    private static string Range(double least, double most, double floor, double ceiling) => (least > floor, most < ceiling) switch
    {
        (true, true) => $" from {least} to {most}",
        (true, false) => $" of at least {least}",
        (false, true) => $" of at most {most}",
        _ => "",
    };

    private FlagUse? Find(Flag flag) => uses.Find(use => use.Flag.Name == flag.Name);
}
