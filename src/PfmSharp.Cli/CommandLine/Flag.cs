namespace PfmSharp.Cli.CommandLine;

/// <summary>An option, declared once for the parser, the help, the reference page and completion.</summary>
/// <param name="Name">As the help spells it, with one dash or two. The other spelling is accepted too.</param>
/// <param name="Values">The placeholders of its values, such as <c>"MIN MAX"</c>: one word a value, none for a switch, and <c>...</c> after the last for any number.</param>
/// <param name="Help">Whole sentences, with the default.</param>
internal sealed record Flag(string Name, string Values, string Help)
{
    public string[] Aliases { get; init; } = [];

    /// <summary>Whether it may be given more than once.</summary>
    public bool Repeatable { get; init; }

    /// <summary>The only values that it takes, in any letter case. Empty for any value.</summary>
    public string[] Choices { get; init; } = [];

    public int FewestValues => Values.Split(' ', StringSplitOptions.RemoveEmptyEntries).Length;

    public int MostValues => Values.EndsWith("...", StringComparison.Ordinal) ? int.MaxValue : FewestValues;

    public string Synopsis => Values.Length == 0 ? Name : $"{Name} {Values}";

    public static Flag Switch(string name, string help) => new(name, "", help);

    /// <param name="name">See <see cref="Name"/>.</param>
    /// <param name="choices">Such as <c>"bic|aic"</c>.</param>
    /// <param name="help">See <see cref="Help"/>.</param>
    public static Flag OneOf(string name, string choices, string help) => new(name, choices, help) { Choices = choices.Split('|') };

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

    public override string ToString() => Name;
}
