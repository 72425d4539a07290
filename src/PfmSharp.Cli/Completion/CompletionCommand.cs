using PfmSharp.Cli.CommandLine;

namespace PfmSharp.Cli.Completion;

/// <summary><c>pfm completion</c>: prints the script that lets a shell complete commands, options and their values.</summary>
internal static class CompletionCommand
{
    private const string Bash = """
        _pfm() {
            local current=${COMP_WORDS[COMP_CWORD]}
            COMPREPLY=($(compgen -W "$(_pfm_suggest "$current" "${COMP_WORDS[@]:1:COMP_CWORD-1}")" -- "$current"))
        }

        complete -o default -F _pfm pfm 3dPFM
        """;

    private const string Zsh = """
        _pfm() {
            compadd -- $(_pfm_suggest "$PREFIX" "${(@)words[2,CURRENT-1]}") || _files
        }

        # As a file on fpath, this text is the first call's body.
        if [[ $funcstack[1] == _pfm ]]; then
            _pfm "$@"
        else
            compdef _pfm pfm 3dPFM
        fi
        """;

    public static CommandSpec Declare(Commands commands) => new()
    {
        Name = "completion",
        Summary = "Print the script for Tab completion in bash or zsh.",
        Usage = "bash|zsh",
        Positionals = ["bash|zsh"],
        Description = """
            The script completes commands, options and the values that an option offers, and otherwise file names. Put one of these lines in
            ~/.bashrc, or in ~/.zshrc after compinit:
              eval "$(pfm completion bash)"
              eval "$(pfm completion zsh)"
            """,
        Groups = [],
        Run = context => Execute(context, commands),
    };

    private static int Execute(CommandContext context, Commands commands)
    {
        context.Out.WriteLine(context.Arguments.Positionals[0] switch
        {
            "bash" => $"{Suggestions.Function(commands)}\n\n{Bash}",
            "zsh" => $"#compdef pfm 3dPFM\n{Suggestions.Function(commands)}\n\n{Zsh}",
            string other => throw new UsageException($"the shell is bash or zsh, not '{other}'."),
        });
        return ExitCode.Done;
    }
}
