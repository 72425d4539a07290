using PfmSharp.IO;

namespace PfmSharp.Cli.CommandLine;

/// <summary>How a command that could not finish ends: an exit code, and one message in the words of its flags.</summary>
internal sealed record Failure(int Code, string Message)
{
    public static Failure Interrupted => new(ExitCode.Interrupted, "interrupted.");

    public static Failure Of(Exception error, CommandSpec spec)
    {
        Failure failure = Explain(error);
        return failure with { Message = Setting.Spell(failure.Message, spec.FlagName) };
    }

    /// <summary>Whether the fault lies in the files or the command line, and not in pfm.</summary>
    public static bool IsExpected(Exception error) => error is RunException or UsageException or DatasetException;

    private static Failure Explain(Exception error) => error switch
    {
        AggregateException { InnerException: { } inner } => Explain(inner),
        TaskSchedulerException { InnerException: { } inner } => Explain(inner),
        TypeInitializationException { InnerException: OutOfMemoryException inner } => Explain(inner),
        OperationCanceledException => Interrupted,
        UsageException => new(ExitCode.WrongCommandLine, error.Message),
        DatasetException { OrGive: { } key } => new(ExitCode.Failed, $"{error.Message}, or give {Setting.Named(key)}"),
        RunException or DatasetException or IOException or UnauthorizedAccessException => new(ExitCode.Failed, error.Message),
        OutOfMemoryException => new(ExitCode.Failed, "out of memory. Use a mask, fewer outputs or fewer -jobs."),
        _ => new(ExitCode.Failed, $"a fault in pfm itself ({error.GetType().Name}: {error.Message}). Set PFM_TRACE=1 for the details to report."),
    };
}
