namespace PfmSharp.Cli.CommandLine;

/// <summary>All that a command declares. In its texts a blank line ends a paragraph, and an indented line is shown as it is.</summary>
internal sealed class CommandSpec
{
    /// <summary>The word after <c>pfm</c>; empty for the main command.</summary>
    public required string Name { get; init; }

    /// <summary>One line for the list of commands.</summary>
    public required string Summary { get; init; }

    /// <summary>What follows the command's name in the usage line.</summary>
    public required string Usage { get; init; }

    public required string Description { get; init; }

    /// <summary>The placeholders of the arguments that follow no flag. All are required.</summary>
    public string[] Positionals { get; init; } = [];

    /// <summary>Its options. <c>-help</c> is added for it.</summary>
    public required FlagGroup[] Groups { get; init; }

    /// <summary>Options, without dashes, that a peer has and this command refuses, each with the reason or what to use instead.</summary>
    public (string Name, string Reason)[] Refused { get; init; } = [];

    /// <summary>What the help says after the options: outputs, examples, what to cite.</summary>
    public HelpSection[] Sections { get; init; } = [];

    /// <summary>Where the help has two tiers: the options and the last section of the short one.</summary>
    public (Flag[] Flags, HelpSection Section)? Brief { get; init; }

    /// <summary>Does the work and gives the exit code.</summary>
    public required Func<CommandContext, int> Run { get; init; }

    public string FullName => Name.Length == 0 ? "pfm" : $"pfm {Name}";

    /// <summary>The flag of a setting that a message names.</summary>
    public string FlagName(string key) => Flags().Find(flag => flag.Key == key)?.Name ?? "-" + key;

    public List<Flag> Flags()
    {
        var flags = new List<Flag>();
        foreach (FlagGroup group in Groups)
        {
            flags.AddRange(group.Flags);
        }

        flags.Add(CommonFlags.Help);
        return flags;
    }
}

internal sealed record FlagGroup(string Title, params Flag[] Flags);

internal sealed record HelpSection(string Title, string Text);
