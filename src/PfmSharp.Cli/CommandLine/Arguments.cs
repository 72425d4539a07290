namespace PfmSharp.Cli.CommandLine;

/// <summary>One use of a flag, with the words that followed it.</summary>
internal sealed record FlagUse(Flag Flag, List<string> Values);

/// <summary>A parsed command line. Every value has its type and lies in its range.</summary>
/// <param name="uses">As typed.</param>
/// <param name="values">Of the flags that were given, by their names.</param>
/// <param name="positionals">The words that follow no flag.</param>
internal sealed class Arguments(List<FlagUse> uses, Dictionary<string, object?> values, List<string> positionals)
{
    public IReadOnlyList<string> Positionals => positionals;

    /// <summary>Every flag given, in command-line order.</summary>
    public IReadOnlyList<FlagUse> Uses => uses;

    public bool Has(Flag flag) => uses.Exists(use => use.Flag.Name == flag.Name);

    /// <summary>What was given, or else the default.</summary>
    public T Get<T>(Flag<T> flag) => (T)ValueOf(flag)!;

    /// <summary>What was given, or else what a preset puts in place of the default.</summary>
    public T GetOr<T>(Flag<T> flag, T preset) => Has(flag) ? Get(flag) : preset;

    public string Required(Flag<string?> flag) => Get(flag) ?? throw Missing(flag);

    public double Required(Flag<double?> flag) => Get(flag) ?? throw Missing(flag);

    public string[] Required(Flag<string[]> flag) => Has(flag) ? Get(flag) : throw Missing(flag);

    /// <summary>The uses of some flags, as they could be typed again.</summary>
    public IEnumerable<string> Typed(Predicate<Flag> isWanted) =>
        uses.Where(use => isWanted(use.Flag)).SelectMany(use => use.Values.Prepend(use.Flag.Name));

    /// <summary>Refuses any two of these flags together.</summary>
    public void AtMostOne(params Flag[] flags)
    {
        if (Array.FindAll(flags, Has) is [Flag first, Flag second, ..])
        {
            throw new UsageException($"{first} and {second} cannot be used together.");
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

    private static UsageException Missing(Flag flag) => new($"{flag.Synopsis} is required.");

    private object? ValueOf(Flag flag) => values.TryGetValue(flag.Name, out object? value) ? value : flag.Default;
}
