using System.Diagnostics;
using PfmSharp.Analyses;

namespace PfmSharp.Cli.Messages;

/// <summary>Messages on standard error, one line each. Any thread may write.</summary>
internal sealed class Log(Terminal terminal, int verbosity, Func<string, string> flagName) : IListener
{
    private const double SecondsBetweenLines = 10;

    private readonly Lock gate = new();
    private readonly List<string> warnings = [];
    private readonly List<string> transcript = [];
    private readonly long started = Stopwatch.GetTimestamp();
    private int barLength;
    private double lastProgress;

    /// <summary>How many lines a <see cref="Progress"/> prints where it cannot draw a bar; 0 shows no progress at all.</summary>
    public int ProgressLines { get; set; }

    /// <summary>Whether progress lines keep <see cref="SecondsBetweenLines"/> apart.</summary>
    public bool SparesProgress { get; init; }

    /// <summary>Also told every line, whatever the verbosity, for a log file.</summary>
    public Action<string>? Copy { get; set; }

    /// <summary>The warnings so far, for sidecars and reports.</summary>
    public IReadOnlyList<string> Warnings => warnings;

    public TimeSpan Elapsed => Stopwatch.GetElapsedTime(started);

    public IReadOnlyList<string> Transcript => transcript;

    public static Log Silent => new(Terminal.Nowhere, verbosity: 0, key => key);

    public string Spell(string key) => flagName(key);

    public void Tell(Diagnostic diagnostic)
    {
        if (diagnostic.Severity == Severity.Warning)
        {
            Warn(diagnostic.Message);
        }
        else
        {
            Write(diagnostic.Message, level: diagnostic is { Severity: Severity.Note, IsRoutine: false } ? 1 : 2);
        }
    }

    public void Info(string message) => Write(message, level: 1);

    public void Detail(string message) => Write(message, level: 2);

    public void Error(string message) => Write("error: " + message, level: 0);

    /// <summary>Shown at every verbosity, since a warning bears on the numbers; and once, however often it is raised.</summary>
    public void Warn(string message)
    {
        lock (gate)
        {
            if (!warnings.Contains(message))
            {
                warnings.Add(message);
                Write("warning: " + message, level: 0);
            }
        }
    }

    public IStage Begin(string label, long total) => new Progress(this, label, total, verbosity > 0 ? ProgressLines : 0, terminal.Interactive);

    /// <summary>Left out if it comes too soon after the last, or after the start.</summary>
    public void ProgressLine(string message)
    {
        if (!SparesProgress || Elapsed.TotalSeconds >= lastProgress + SecondsBetweenLines)
        {
            lastProgress = Elapsed.TotalSeconds;
            Info(message);
        }
    }

    /// <summary>Replaces the line that the bar stands on; an empty text clears it.</summary>
    public void DrawBar(string text)
    {
        lock (gate)
        {
            if (barLength > 0 || text.Length > 0)
            {
                Show($"\r{text.PadRight(barLength)}\r");
                barLength = text.Length;
            }
        }
    }

    /// <summary>A full disk or a closed terminal must not cost the result, whose manifest keeps the warnings.</summary>
    private void Show(string text)
    {
        try
        {
            terminal.Error.Write(text);
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException or ArgumentOutOfRangeException)
        {
            // The last is how .NET reports a limit on the file's size.
        }
    }

    private void Write(string message, int level)
    {
        // File names and labels may hold control characters, which must not reach the screen as commands.
        char[] line = message.ToCharArray();
        for (int i = 0; i < line.Length; i++)
        {
            line[i] = char.IsControl(line[i]) ? ' ' : line[i];
        }

        lock (gate)
        {
            transcript.Add(new string(line));
            Copy?.Invoke(transcript[^1]);
            if (verbosity >= level)
            {
                DrawBar("");
                Show("pfm: " + transcript[^1] + terminal.Error.NewLine);
            }
        }
    }
}
