using PfmSharp.Cli.CommandLine;

namespace PfmSharp.Cli.Completion;

/// <summary>The commands' declarations as one shell function that bash and zsh share, so that a Tab starts no program.</summary>
internal static class Suggestions
{
    public static string Function(Commands commands) => $$"""
        # Takes the word under the cursor, then the words between the program and it. Prints what may stand there.
        _pfm_suggest() {
            local current=$1 subcommand= option= place=0 word=
            shift
            case ${1:-} in
                {{string.Join('|', commands.Names)}}) subcommand=$1; shift ;;
            esac
            for word in "$@"; do
                case $word in
                    --*|-[!0-9.]*) option=${word#-}; option=${option#-}; place=0 ;;
                    *) place=$((place + 1)) ;;
                esac
            done
            case "$subcommand/$current" in
        {{string.Concat(commands.All.SelectMany(OptionArms))}}    esac
            case "$subcommand/$option/$place" in
        {{Arm("//0", commands.Names)}}{{string.Concat(commands.All.SelectMany(ValueArms))}}    esac
        }
        """;

    // Every option takes one dash or two, but a lone dash lists each only once.
    private static IEnumerable<string> OptionArms(CommandSpec spec) =>
    [
        Arm($"{spec.Name}/--*", spec.Flags().Select(flag => "--" + Bare(flag.Name))),
        Arm($"{spec.Name}/-", spec.Flags().Select(flag => flag.Name)),
        Arm($"{spec.Name}/-*", spec.Flags().Select(flag => "-" + Bare(flag.Name))),
    ];

    private static IEnumerable<string> ValueArms(CommandSpec spec) =>
    [
        .. spec.Positionals.Select((placeholder, place) => Arm($"{spec.Name}//{place}", Literals(placeholder))),
        .. from flag in spec.Flags()
           let patterns = flag.Aliases.Prepend(flag.Name).Select(name => $"{spec.Name}/{Bare(name)}/{(flag.MostValues > 1 ? "*" : "0")}")
           select Arm(string.Join('|', patterns), flag.Choices.Length > 0 ? flag.Choices : Literals(flag.Values)),
    ];

    /// <summary>Of a placeholder such as <c>none|motion6|COLUMN...</c>, the words that are meant as they stand.</summary>
    private static IEnumerable<string> Literals(string placeholder) =>
        placeholder.Split('|').Where(word => word.Any(char.IsAsciiLetterLower)
            && word.All(letter => char.IsAsciiLetterLower(letter) || char.IsAsciiDigit(letter)));

    private static string Bare(string name) => name.TrimStart('-');

    private static string Arm(string pattern, IEnumerable<string> words) =>
        words.Any() ? $"        {pattern}) printf '%s\\n' {ShellWords.Join(words)}; return ;;\n" : "";
}
