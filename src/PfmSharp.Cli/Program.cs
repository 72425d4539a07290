using System.Runtime.InteropServices;
using System.Text;
using PfmSharp.Cli;
using PfmSharp.Cli.Messages;

// A signal only cancels, so that the command unwinds and removes its temporary files.
using var interruption = new CancellationTokenSource();
using var interrupt = PosixSignalRegistration.Create(PosixSignal.SIGINT, Cancel);
using var terminate = PosixSignalRegistration.Create(PosixSignal.SIGTERM, Cancel);
using var hangUp = PosixSignalRegistration.Create(PosixSignal.SIGHUP, Cancel);

// SIGXFSZ would kill the process at a limit on file size; ignored, it becomes a failed write.
using var fileTooLarge = OperatingSystem.IsWindows() ? null : PosixSignalRegistration.Create((PosixSignal)25, signal => signal.Cancel = true);

var utf8 = new UTF8Encoding(encoderShouldEmitUTF8Identifier: false);
var terminal = new Terminal(
    new StreamWriter(Console.OpenStandardOutput(), utf8) { NewLine = "\n" },
    new StreamWriter(Console.OpenStandardError(), utf8) { AutoFlush = true },
    Interactive: !Console.IsErrorRedirected);
return Application.Run(args, terminal, interruption.Token);

void Cancel(PosixSignalContext signal)
{
    signal.Cancel = true;
    interruption.Cancel();
}
