using System.Text;
using PfmSharp.Cli;
using PfmSharp.Cli.Hosting;
using PfmSharp.Cli.Messages;

AddressLimit.Obey();
CancellationToken interruption = Signals.Handle();
var utf8 = new UTF8Encoding(encoderShouldEmitUTF8Identifier: false);
var terminal = new Terminal(
    new StreamWriter(Console.OpenStandardOutput(), utf8) { NewLine = "\n" },
    new StreamWriter(Console.OpenStandardError(), utf8) { AutoFlush = true },
    Interactive: !Console.IsErrorRedirected);
string[] words = args.Length == 0 && ProgramName.Is3dPfm ? ["-help"] : args;
return Application.Run(words, terminal, interruption);
