using System.Diagnostics;

namespace PfmSharp.Testing;

/// <summary>Runs the built <c>pfm</c> as a user would.</summary>
internal static class PfmProcess
{
    public static string Executable { get; } = Path.Combine(AppContext.BaseDirectory, OperatingSystem.IsWindows() ? "pfm.exe" : "pfm");

    public static Outcome Run(string folder, params string[] words) => Run(StartInfo(folder, words));

    /// <summary>For a test that sets variables, changes the program or needs the process.</summary>
    public static ProcessStartInfo StartInfo(string folder, params string[] words) =>
        new(Executable, words) { WorkingDirectory = folder, RedirectStandardOutput = true, RedirectStandardError = true };

    public static Outcome Run(ProcessStartInfo start)
    {
        using var process = Process.Start(start);
        var error = process.StandardError.ReadToEndAsync();
        var output = process.StandardOutput.ReadToEnd();
        process.WaitForExit();
        return new Outcome(process.ExitCode, output, error.Result);
    }
}

internal sealed record Outcome(int ExitCode, string Out, string Error)
{
    public Outcome Succeeds()
    {
        Assert.True(ExitCode == 0, $"Exit code {ExitCode}: {Error}");
        return this;
    }

    /// <summary>Asserts the exit code, and one error line of our own that holds all the given words.</summary>
    public Outcome Fails(int exitCode, params string[] words)
    {
        Assert.True(ExitCode == exitCode, $"Exit code {ExitCode}: {Error}");
        var lines = Error.Split('\n', StringSplitOptions.RemoveEmptyEntries);
        Assert.All(lines, line => Assert.StartsWith("pfm: ", line));
        var message = Assert.Single(lines, line => line.StartsWith("pfm: error: ", StringComparison.Ordinal));
        Assert.DoesNotContain("a fault in pfm itself", message);
        Assert.All(words, word => Assert.Contains(word, message));
        return this;
    }
}
