using System.Runtime.InteropServices;

namespace PfmSharp.Cli;

/// <summary>Keeps signals from killing the process, so that a command unwinds and removes its temporary files.</summary>
internal static class Signals
{
    /// <summary>SIGXFSZ, sent at a limit on file size. Unheeded, it leaves only the failed write.</summary>
    private const PosixSignal FileTooLarge = (PosixSignal)25;

    // Never disposed. The runtime passes a signal on later, from another thread, and kills the process if the handler is gone by then.
    private static readonly List<PosixSignalRegistration> Handlers = [];
    private static readonly CancellationTokenSource Interruption = new();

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
        Interruption.Cancel();
    }
}
