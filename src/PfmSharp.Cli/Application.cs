using PfmSharp.Cli.CommandLine;
using PfmSharp.Cli.Messages;
using PfmSharp.IO.Writing;

namespace PfmSharp.Cli;

/// <summary>Runs one command line, and turns every way it can end into one message and an exit code.</summary>
internal static class Application
{
    public static int Run(string[] words, Terminal terminal, CancellationToken cancellation) => Run(Commands.Standard, words, terminal, cancellation);

    public static int Run(Commands commands, string[] words, Terminal terminal, CancellationToken cancellation)
    {
        (CommandSpec spec, string[] rest) = commands.Find(words);
        try
        {
            int code = Dispatch(commands, spec, words, rest, terminal, cancellation);
            terminal.Out.Flush();
            return code;
        }
        catch (Exception error)
        {
            var failure = Failure.Of(error, spec);
            new Log(terminal, verbosity: 0, spec.FlagName).Error(failure.Message);
            if (Environment.GetEnvironmentVariable("PFM_TRACE") is "1")
            {
                terminal.Error.WriteLine(error);
            }

            return failure.Code;
        }
    }

    private static int Dispatch(Commands commands, CommandSpec spec, string[] words, string[] rest, Terminal terminal, CancellationToken cancellation)
    {
        if (words.Length == 0)
        {
            terminal.Out.Write(Overview.Of(commands));
            return ExitCode.Done;
        }

        if (rest is ["-version" or "--version"])
        {
            (spec, words) = (commands.Main, rest);
        }
        else if (spec.Name.Length == 0 && words is [[not '-', ..] first, ..] && Spelling.Nearest(first, commands.Names) is { } meant)
        {
            throw new UsageException($"'{first}' is not a command of pfm. Did you mean {meant}?");
        }

        bool wantsAll = rest is [.., var flag, "all"] && CommonFlags.Help.Spellings().Contains(flag);
        rest = wantsAll ? rest[..^1] : rest;
        Arguments arguments = ArgumentParser.Parse(spec, Array.ConvertAll(rest, RealPath.WithoutDots));
        if (arguments.Has(CommonFlags.Help))
        {
            ShowHelp(commands, spec, wantsAll, terminal.Out);
            return ExitCode.Done;
        }

        return spec.Run(new CommandContext(spec, arguments, words, terminal, cancellation));
    }

    private static void ShowHelp(Commands commands, CommandSpec spec, bool wantsAll, TextWriter output)
    {
        output.Write(HelpText.For(spec, wantsAll));
        if (spec.Name.Length == 0)
        {
            output.Write($"\nOther commands, each with its own -help:\n{Overview.Subcommands(commands)}\n{Overview.Manual}\n");
        }
    }
}
