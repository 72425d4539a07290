using System.Runtime.InteropServices;
using PfmSharp.Cli.CommandLine;
using PfmSharp.IO.Writing;

namespace PfmSharp.Cli.Hosting;

/// <summary>Ends the process soon after a signal, and without temporary files: by letting the command unwind, or else by force.</summary>
internal static class Signals
{
    /// <summary>SIGXFSZ, sent at a limit on file size. Unheeded, it leaves only the failed write.</summary>
    private const PosixSignal FileTooLarge = (PosixSignal)25;

    /// <summary>A command that has not unwound by then is in a long step, or waits on a pipe.</summary>
    private const int GraceMilliseconds = 700;

    /// <summary>Standard error may be the very pipe that is stuck.</summary>
    private const int LastWordMilliseconds = 100;

    // Never disposed. The runtime passes a signal on later, from another thread, and kills the process if the handler is gone by then.
    private static readonly List<PosixSignalRegistration> Handlers = [];

    private static readonly CancellationTokenSource Interruption = new();

    private static int received;

    /// <summary>Handles signals from now until the process ends. Gives the token that Ctrl-C, SIGTERM and SIGHUP cancel.</summary>
    public static CancellationToken Handle()
    {
        Handlers.Add(PosixSignalRegistration.Create(PosixSignal.SIGINT, Interrupt));
        Handlers.Add(PosixSignalRegistration.Create(PosixSignal.SIGTERM, Interrupt));
        Handlers.Add(PosixSignalRegistration.Create(PosixSignal.SIGHUP, Interrupt));
        if (!OperatingSystem.IsWindows())
        {
            Handlers.Add(PosixSignalRegistration.Create(FileTooLarge, signal => signal.Cancel = true));
        }

        return Interruption.Token;
    }

    private static void Interrupt(PosixSignalContext signal)
    {
        signal.Cancel = true;
        if (Interlocked.Increment(ref received) == 1)
        {
            new Thread(EndByForce) { IsBackground = true }.Start();
            Interruption.Cancel();
        }
    }

    private static void EndByForce()
    {
        Thread.Sleep(GraceMilliseconds);
        TemporaryFiles.AbandonAll();

        var speaker = new Thread(SayInterrupted) { IsBackground = true };
        speaker.Start();
        speaker.Join(LastWordMilliseconds);
        Environment.Exit(ExitCode.Interrupted);
    }

    private static void SayInterrupted()
    {
        var terminal = new Messages.Terminal(TextWriter.Null, Console.Error, Interactive: false);
        new Messages.Log(terminal, verbosity: 0, key => key).Error(Failure.Interrupted.Message);
    }
}
