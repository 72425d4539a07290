using PfmSharp.Analyses.Inputs;
using PfmSharp.Core.Lag;
using PfmSharp.Core.Lag.Inputs;
using PfmSharp.Core.Lag.Probes;
using PfmSharp.IO;
using PfmSharp.IO.Names;
using PfmSharp.IO.Text;

namespace PfmSharp.Analyses.Lag;

/// <summary>Reads a choice of frames: a value for each, or rows of onset and duration in seconds on the run's clock.</summary>
internal sealed class TimeMaskReader(AnalysisContext context, int allFrames, Range kept, RunClock clock)
{
    /// <summary>A frame that misses an epoch's end by rounding alone is inside it.</summary>
    private const double SlackSeconds = 1e-6;

    private readonly int frames = kept.GetOffsetAndLength(allFrames).Length;

    /// <summary>Null where neither file is given.</summary>
    public TimeMask? Read(string? include, string? exclude)
    {
        if (include is null && exclude is null)
        {
            return null;
        }

        (bool[]? included, bool[]? excluded) = (Marked(include), Marked(exclude));
        bool[] used = [.. Enumerable.Range(0, frames).Select(frame => included?[frame] != false && excluded?[frame] != true)];
        int count = used.AsSpan().Count(true);
        string names = string.Join(" and ", new[] { include, exclude }.OfType<string>());
        if (count < LagChecks.SpareFrames)
        {
            throw new RunException($"{names}: only {count} of {frames} frames are left to compare. Onsets and durations are in seconds.");
        }

        context.Note("time-mask", $"{names}: comparing {count} of {frames} frames", count);
        return new TimeMask(used, clock.Tr);
    }

    /// <summary>A header, as in a BIDS events file, tells which columns hold the epochs.</summary>
    private static int[] Columns(string file, string[] names, int count)
    {
        int Find(string wanted) => Array.FindIndex(names, own => own.Equals(wanted, StringComparison.OrdinalIgnoreCase));
        return (Find("onset"), Find("duration")) switch
        {
            ( < 0, < 0) => Selector.All(count),
            ( >= 0 and int onset, >= 0 and int duration) => [onset, duration],
            _ => throw new RunException($"{file}: epochs need a column 'onset' and a column 'duration', and it has only one of them."),
        };
    }

    private bool[]? Marked(string? name)
    {
        if (name is null)
        {
            return null;
        }

        Dataset file = SeriesFile.Open(context, name, new TableUse { Choose = (names, count) => Columns(name, names, count) });
        file.RefuseMissing();
        double[][] columns = SeriesFile.Series(file.Table!);
        return columns switch
        {
            // A file of one row reads as one series.
            [[double onset, double duration, ..] row] when file.Table!.Rows == 1 && row.Length <= 3 => InEpochs(name, [onset], [duration]),
            [double[] values] => OfValues(name, values),
            [double[] onsets, double[] durations, ..] when columns.Length <= 3 => InEpochs(name, onsets, durations),
            _ => throw new RunException($"{name}: has {columns.Length} columns, but a time mask has one, or an onset and a duration."),
        };
    }

    private bool[] OfValues(string name, double[] values)
    {
        if (values.Length != allFrames && values.Length != frames)
        {
            throw new RunException($"{name}: has {Words.Count(values.Length, "value")}, but the run has {allFrames} frames.");
        }

        return Array.ConvertAll(values.Length == allFrames ? values[kept] : values, value => value > 0);
    }

    private bool[] InEpochs(string name, double[] onsets, double[] durations)
    {
        if (durations.Min() < 0)
        {
            throw new RunException($"{name}: an epoch has a negative duration.");
        }

        bool IsInside(double seconds) => onsets.Zip(durations).Any(epoch =>
            seconds >= epoch.First - SlackSeconds && seconds <= epoch.First + epoch.Second + SlackSeconds);
        return [.. Enumerable.Range(0, frames).Select(frame => IsInside(clock.TimeOf(frame)))];
    }
}
