using System.Diagnostics;
using PfmSharp.Analyses;

namespace PfmSharp.Cli.Messages;

/// <summary>A bar with the time left on a terminal, and a fixed number of plain lines elsewhere.</summary>
internal sealed class Progress(Log log, string label, long total, int lines, bool interactive) : IStage
{
    private const int BarWidth = 24;
    private const double SecondsBetweenDraws = 0.1;


    private readonly Lock gate = new();
    private readonly long started = Stopwatch.GetTimestamp();
    private long done;
    private long linesPrinted;
    private double nextDraw;

    /// <summary>Any thread may call it.</summary>
    public void Advance(int items)
    {
        if (lines == 0 || total == 0)
        {
            return;
        }

        lock (gate)
        {
            done = Math.Min(total, done + items);
            double seconds = Stopwatch.GetElapsedTime(started).TotalSeconds;
            long segments = Math.Min(lines, total);
            long due = done * segments / total;
            if (log.SparesProgress)
            {
                linesPrinted = Math.Max(linesPrinted, due - 1);
            }

            while (!interactive && linesPrinted < due)
            {
                linesPrinted++;
                log.ProgressLine($"{label}: {100 * linesPrinted / segments}%{(linesPrinted < segments ? TimeLeft(seconds) : "")}");
            }

            if (interactive && done > 0 && seconds >= nextDraw)
            {
                nextDraw = seconds + SecondsBetweenDraws;
                log.DrawBar($"{label} [{new string('#', (int)(BarWidth * done / total)),-BarWidth}] {100 * done / total}%{TimeLeft(seconds)}");
            }
        }
    }

    public void Dispose() => log.DrawBar("");

    private string TimeLeft(double elapsed)
    {
        long seconds = (long)Math.Ceiling(elapsed * (total - done) / done);
        return seconds < 120 ? $", {seconds} s left" : $", {seconds / 60} min left";
    }
}
