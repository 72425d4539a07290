using System.Diagnostics;

namespace PfmSharp.Testing;

/// <summary>Runs other programs with the built <c>pfm</c> first on the PATH.</summary>
internal static class Shell
{
    private static readonly string SearchPath = string.Join(Path.PathSeparator, AppContext.BaseDirectory, Environment.GetEnvironmentVariable("PATH"), "/usr/sbin");

    /// <summary>Skips the test where any of these programs is absent.</summary>
    public static void Require(params string[] programs)
    {
        string[] absent = Array.FindAll(programs, program => !SearchPath.Split(Path.PathSeparator).Any(folder => File.Exists(Path.Join(folder, program))));
        Assert.SkipWhen(absent.Length > 0, $"Not installed: {string.Join(", ", absent)}.");
    }

    public static Outcome Run(string folder, string program, params string[] words) => PfmProcess.Run(StartInfo(folder, program, words));

    public static ProcessStartInfo StartInfo(string folder, string program, params string[] words)
    {
        ProcessStartInfo start = PfmProcess.StartInfo(folder, words);
        start.FileName = program;
        start.Environment["PATH"] = SearchPath;
        return start;
    }

    /// <summary>A file of this test project.</summary>
    public static string Script(string relative) => Path.Join(Repository.Root, "tests", "PfmSharp.Cli.Tests", relative);
}
