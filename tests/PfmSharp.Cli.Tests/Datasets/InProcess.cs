using System.Text.Json;
using PfmSharp.Cli.Messages;

namespace PfmSharp.Cli.Tests.Datasets;

/// <summary>Runs command lines without starting a process, which hundreds of cases could not afford. Paths must be absolute.</summary>
internal static class InProcess
{
    public static Outcome Pfm(params string[] words)
    {
        using var output = new StringWriter();
        using var error = new StringWriter { NewLine = "\n" };
        int code = Application.Run(words, new Terminal(output, error, Interactive: false), CancellationToken.None);
        return new Outcome(code, output.ToString(), error.ToString());
    }

    public static JsonElement Info(string name) => JsonElement.Parse(Pfm("info", name, "-json").Succeeds().Out);

    public static double[] Numbers(this JsonElement json, string name) => [.. json.GetProperty(name).EnumerateArray().Select(item => item.GetDouble())];

    public static string[] Strings(this JsonElement json, string name) => [.. json.GetProperty(name).EnumerateArray().Select(item => item.GetString())];
}
