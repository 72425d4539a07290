using PfmSharp.IO;

namespace PfmSharp.Cli.CommandLine;

/// <summary>The numbers that a flag takes. The ends are inclusive, and every number is finite.</summary>
internal sealed record Bounds(double Least = double.NegativeInfinity, double Most = double.PositiveInfinity)
{
    public static Bounds Any => new();

    private bool IsPositive { get; init; }

    private string Text => (Least, Most) switch
    {
        (double.NegativeInfinity, double.PositiveInfinity) => "",
        (double.NegativeInfinity, _) => $" of at most {Most}",
        (_, double.PositiveInfinity) => $" of at least {Least}",
        _ => $" from {Least} to {Most}",
    };

    /// <summary>Above 0.</summary>
    public static Bounds Positive(double most = double.PositiveInfinity) => new(Most: most) { IsPositive = true };

    /// <summary>Puts the range in place of <c>{range}</c>.</summary>
    public string Fill(string help) => help.Contains("{range}") ? help.Replace("{range}", Text.TrimStart()) : help;

    public int Whole(Flag flag, string word)
    {
        if (Numbers.Finite(word) is not { } value || value != Math.Floor(value) || value is < int.MinValue or > int.MaxValue || !Holds(value))
        {
            throw new UsageException($"{flag} takes a whole number{Text}, not '{word}'.");
        }

        return (int)value;
    }

    /// <summary>There is no thousands separator, so "2,5" is refused and not read as 25.</summary>
    public double Number(Flag flag, string word)
    {
        if (Numbers.Finite(word) is not { } value || !Holds(value))
        {
            throw new UsageException($"{flag} takes a number{Text}, not '{word}'{(word.Contains(',') ? " (the decimal mark is a point)" : "")}.");
        }

        if (IsPositive && value <= 0)
        {
            throw new UsageException($"{flag} takes a number above 0, not '{word}'.");
        }

        return value;
    }

    private bool Holds(double value) => value >= Least && value <= Most;
}
