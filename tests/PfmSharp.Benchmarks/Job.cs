using System.ComponentModel;
using System.Diagnostics;

namespace PfmSharp.Benchmarks;

/// <summary>A whole process to measure.</summary>
internal sealed record Job(string Folder, string Program, params string[] Words)
{
    /// <summary>From its start to its exit.</summary>
    public double Seconds() => Run(watchMemory: false).Seconds;

    /// <summary>Whether the program is there and ends well.</summary>
    public bool Works()
    {
        try
        {
            Seconds();
            return true;
        }
        catch (Exception error) when (error is Win32Exception or InvalidOperationException)
        {
            return false;
        }
    }

    /// <param name="watchMemory">The system forgets a process's peak when it exits, so it is read every few milliseconds until then.</param>
    public (double Seconds, double PeakMegabytes, string Output) Run(bool watchMemory)
    {
        var start = new ProcessStartInfo(Program, Words) { WorkingDirectory = Folder, RedirectStandardOutput = true, RedirectStandardError = true };
        start.Environment["OMP_NUM_THREADS"] = start.Environment["OPENBLAS_NUM_THREADS"] = "1";
        var clock = Stopwatch.StartNew();
        using var process = Process.Start(start);
        var (output, error) = (process.StandardOutput.ReadToEndAsync(), process.StandardError.ReadToEndAsync());
        long peak = 0;
        while (!process.WaitForExit(watchMemory ? 10 : Timeout.Infinite))
        {
            peak = Math.Max(peak, PeakOf(process));
        }

        var seconds = clock.Elapsed.TotalSeconds;
        return process.ExitCode == 0 ? (seconds, peak / 1e6, output.Result)
            : throw new InvalidOperationException($"{Program} {string.Join(' ', Words)}: {error.Result}{output.Result}");
    }

    private static long PeakOf(Process process)
    {
        try
        {
            process.Refresh();
            return Math.Max(process.PeakWorkingSet64, process.WorkingSet64);
        }
        catch (InvalidOperationException)
        {
            return 0;
        }
    }
}
