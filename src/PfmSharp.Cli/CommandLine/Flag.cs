namespace PfmSharp.Cli.CommandLine;

/// <summary>An option, declared once, with its type, range and default, for the parser, the help, the reference page and completion.</summary>
/// <param name="Name">As the help spells it, with one dash or two. The other spelling is accepted too.</param>
/// <param name="Values">The placeholders of its values, such as <c>"MIN MAX"</c>: none for a switch, and <c>...</c> after the last for any number. Brackets make them optional.</param>
/// <param name="Help">Whole sentences. The range stands in for <c>{range}</c>, and <see cref="FlagDefaults"/> adds the default.</param>
/// <param name="Read">Turns the words of all its uses into its value, or throws <see cref="UsageException"/>.</param>
internal abstract record Flag(string Name, string Values, string Help, Func<Flag, string[], object> Read)
{
    public string[] Aliases { get; init; } = [];

    /// <summary>Whether it may be given more than once.</summary>
    public bool Repeatable { get; init; }

    /// <summary>The only values that it takes, in any letter case. Empty for any value.</summary>
    public string[] Choices { get; init; } = [];

    /// <summary>Values that another program's flag of this name takes, each with why this one does not.</summary>
    public (string Word, string Reason)[] RefusedChoices { get; init; } = [];

    /// <summary>Its value where it is absent.</summary>
    public object? Default { get; init; }

    /// <summary>By which messages and manifests know its setting.</summary>
    public string Key => Name.TrimStart('-');

    public int FewestValues => Values.StartsWith('[') ? 0 : Values.Split(' ', StringSplitOptions.RemoveEmptyEntries).Length;

    public int MostValues => Values.TrimEnd(']').EndsWith("...", StringComparison.Ordinal) ? int.MaxValue : FewestValues;

    public bool NamesInputs => Values.Trim('[', ']', '.') is "DSET" or "SET" or "FILE" or "RESULT" or "MASK";

    public string Synopsis => Values.Length == 0 ? Name : $"{Name} {Values}";

    public static Flag<bool> Switch(string name, string help) => new(name, "", help, (_, _) => true) { Default = false };

    public static Flag<string?> Text(string name, string value, string help) =>
        new(name, value, help, (flag, words) => flag.NamesInputs ? Wildcards.One(flag, words[0]) : words[0]);

    /// <summary>Any number of words, from any number of uses. <paramref name="values"/> ends in <c>...</c>.</summary>
    public static Flag<string[]> Texts(string name, string values, string help) =>
        new(name, values, help, (flag, words) => flag.NamesInputs ? words.SelectMany(Wildcards.Expand).ToArray() : words) { Repeatable = true, Default = Array.Empty<string>() };

    public static Flag<int?> Whole(string name, string value, Bounds bounds, string help) =>
        new(name, value, bounds.Fill(help), (flag, words) => bounds.Whole(flag, words[0]));

    public static Flag<double?> Number(string name, string value, Bounds bounds, string help) =>
        new(name, value, bounds.Fill(help), (flag, words) => bounds.Number(flag, words[0]));

    public static Flag<int[]?> Wholes(string name, string values, Bounds bounds, string help) =>
        new(name, values, bounds.Fill(help), (flag, words) => Array.ConvertAll(words, word => bounds.Whole(flag, word)));

    public static Flag<double[]?> Numbers(string name, string values, Bounds bounds, string help) =>
        new(name, values, bounds.Fill(help), (flag, words) => Array.ConvertAll(words, word => bounds.Number(flag, word)));

    /// <summary>Two numbers, of which the first is the lower.</summary>
    public static Flag<double[]?> Interval(string name, string values, Bounds bounds, string help) => new(name, values, bounds.Fill(help), (flag, words) =>
    {
        double[] ends = Array.ConvertAll(words, word => bounds.Number(flag, word));
        return ends[0] < ends[1] ? ends : throw new UsageException($"{flag.Synopsis} needs its first value below its second.");
    });

    /// <summary>One of some words, each with what it means.</summary>
    public static Flag<T?> Choice<T>(string name, string help, params Meaning<T>[] meanings)
        where T : struct
    {
        string[] words = Meaning.Words(meanings);
        return new(name, string.Join('|', words), help, (_, given) => meanings[Array.IndexOf(words, given[0])].Boxed) { Choices = words };
    }

    /// <summary>A value of any other type, from one word.</summary>
    public static Flag<T?> Custom<T>(string name, string value, string help, Func<Flag, string, T> read)
        where T : class => new(name, value, help, (flag, words) => read(flag, words[0]));

    /// <summary>Its name and aliases, each with one dash and with two.</summary>
    public List<string> Spellings()
    {
        var spellings = new List<string>();
        foreach (string name in (string[])[Name, .. Aliases])
        {
            spellings.Add("-" + name.TrimStart('-'));
            spellings.Add("--" + name.TrimStart('-'));
        }

        return spellings;
    }

    public sealed override string ToString() => Name;
}

/// <summary>A flag whose value is a <typeparamref name="T"/>. That is nullable unless the flag has a default.</summary>
internal sealed record Flag<T>(string Name, string Values, string Help, Func<Flag, string[], object> Read) : Flag(Name, Values, Help, Read);

/// <summary>A word that a flag takes, and its value.</summary>
internal abstract class Meaning(string word, object boxed)
{
    public string Word => word;

    public object Boxed => boxed;

    public static string[] Words(Meaning[] meanings) => Array.ConvertAll(meanings, meaning => meaning.Word);
}

/// <inheritdoc cref="Meaning"/>
internal sealed class Meaning<T>(string word, T value) : Meaning(word, value)
    where T : struct;
