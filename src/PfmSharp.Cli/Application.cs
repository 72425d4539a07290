using PfmSharp.Cli.CommandLine;
using PfmSharp.Cli.Messages;
using PfmSharp.IO;

namespace PfmSharp.Cli;

/// <summary>Runs one command line, and turns every way it can end into one message and an exit code.</summary>
internal static class Application
{
    public static int Run(string[] words, Terminal terminal, CancellationToken cancellation)
    {
        try
        {
            int code = Dispatch(words, terminal, cancellation);
            terminal.Out.Flush();
            return code;
        }
        catch (Exception error)
        {
            (int code, string message) = Explain(error);
            new Log(terminal, verbosity: 0).Error(message);
            if (Environment.GetEnvironmentVariable("PFM_TRACE") is "1")
            {
                terminal.Error.WriteLine(error);
            }

            return code;
        }
    }

    private static int Dispatch(string[] words, Terminal terminal, CancellationToken cancellation)
    {
        (CommandSpec spec, string[] rest) = Commands.Find(words);
        if (rest is ["-version" or "--version"])
        {
            (spec, words) = (Commands.Main, rest);
        }
        else if (spec.Name.Length == 0 && words is [[not '-', ..] first, ..] && Spelling.Nearest(first, Commands.Subcommands.Select(command => command.Name)) is { } meant)
        {
            throw new UsageException($"'{first}' is not a command of pfm. Did you mean {meant}?");
        }

        Arguments arguments = ArgumentParser.Parse(spec, words.Length == 0 ? [CommonFlags.Help.Name] : rest);
        if (arguments.Has(CommonFlags.Help))
        {
            terminal.Out.Write(HelpText.For(spec));
            if (spec.Name.Length == 0)
            {
                terminal.Out.WriteLine("\nOther commands, each with its own -help:");
                foreach (CommandSpec other in Commands.All.Skip(1))
                {
                    terminal.Out.WriteLine($"  {other.FullName,-16}{other.Summary}");
                }
            }

            return ExitCode.Done;
        }

        return spec.Run(new CommandContext(arguments, words, terminal, cancellation));
    }

    private static (int Code, string Message) Explain(Exception error) => error switch
    {
        AggregateException { InnerException: { } inner } => Explain(inner),
        OperationCanceledException => (ExitCode.Interrupted, "interrupted."),
        UsageException => (ExitCode.WrongCommandLine, error.Message),
        RunException or DatasetException or IOException or UnauthorizedAccessException => (ExitCode.Failed, error.Message),
        OutOfMemoryException => (ExitCode.Failed, "out of memory. Use a mask, fewer outputs or fewer -jobs."),
        _ => (ExitCode.Failed, $"a fault in pfm itself ({error.GetType().Name}: {error.Message}). Set PFM_TRACE=1 for the details to report."),
    };
}
