using PfmSharp.Core.Hrf;
using PfmSharp.IO;
using PfmSharp.IO.Bids;
using PfmSharp.IO.Json;
using PfmSharp.IO.Names;
using PfmSharp.IO.Text;

namespace PfmSharp.Analyses.Inputs;

/// <summary>Reads responses from a text file: one in each column, a TR apart unless a column gives their times.</summary>
internal sealed class KernelFile(AnalysisContext context, string name, double tr)
{
    /// <summary>In seconds. Human responses peak at 4 to 7 s, so a file that is sampled at half or twice the TR mostly falls outside.</summary>
    private const double EarliestPeak = 2.6, LatestPeak = 9;

    /// <summary>Times that reach beyond this many seconds are in another unit.</summary>
    private const double LongestSeconds = 600;

    /// <summary>Fewer samples have no shape to judge, and rise evenly by chance.</summary>
    private const int FewestSamples = 5;

    private static readonly string[] TimeNames = ["time", "times", "t", "s", "sec", "secs", "seconds", "onset", "lag"];
    private static readonly string[] ScanNames = ["scan", "index", "sample", "frame", "volume"];

    /// <summary>The columns, or the one row. None is all zeros.</summary>
    public double[][] Read()
    {
        Dataset dataset = context.Open(name);
        dataset.RefuseMissing();
        TextTable table = context.TableOf(dataset);
        double[][] kernels = SeriesFile.Series(table);
        int headedTime = table.Names.ToList().FindIndex(heading => TimeNames.Contains(WordsOf(heading).FirstOrDefault()));
        int clock = Math.Max(0, headedTime);
        if (kernels.Length > 1 && Times(kernels[clock], table.Names.ElementAtOrDefault(clock)) is { } times)
        {
            kernels = [.. kernels.Where((_, column) => column != clock).Select(values => AtScans(times, values))];
            context.Note("response-file", $"{name}: its column {clock} is the time, so the response is taken from it every {Numbers.Brief(tr)} s");
        }
        else if (OwnTr(dataset) is { } own && !RepetitionTime.Agree(own, tr))
        {
            kernels = Array.ConvertAll(kernels, values => AtScans([.. values.Select((_, lag) => lag * own)], values));
            context.Warn("response-resampled", $"{name}: was made at a TR of {Numbers.Brief(own)} s, and is interpolated to {Numbers.Brief(tr)} s");
        }

        if (Array.FindIndex(kernels, kernel => Kernel.Peak(kernel) == 0) is >= 0 and int zero)
        {
            throw new DatasetException(name, $"the HRF{(kernels.Length > 1 ? $" in column {zero}" : "")} is all zeros");
        }

        CheckPeak(kernels[0]);
        return kernels;
    }

    /// <summary>From a sidecar, or for P_hrfs.1D from P.json.</summary>
    private static double? OwnTr(Dataset table)
    {
        const string Ending = "_hrfs.1D";
        string path = table.Name.Path, manifest = Extensions.Has(path, Ending) ? path[..^Ending.Length] + ".json" : "";
        return Sidecar.Of(table).RepetitionTime?.Seconds ?? (File.Exists(manifest) ? JsonRecord.Read(manifest).OptionalNumber("tr") : null);
    }

    /// <summary>A unit may follow a name, as in "time (s)" or "time_ms".</summary>
    private static string[] WordsOf(string heading) =>
        heading.ToLowerInvariant().Split([' ', '_', '(', ')', '[', ']', '/'], StringSplitOptions.RemoveEmptyEntries);

    /// <summary>The column in seconds, or null if it is a response.</summary>
    private double[]? Times(double[] column, string? heading)
    {
        string[] words = WordsOf(heading ?? "");
        double[] steps = [.. column.Skip(1).Zip(column, (later, earlier) => later - earlier)];
        bool isTime = words.Length > 0 && TimeNames.Contains(words[0]), isScan = words.Length > 0 && ScanNames.Contains(words[0]);
        bool isEven = column.Length >= FewestSamples && steps.Max() <= 1.05 * steps.Min();
        if (steps.Min() <= 0 || !(isTime || isScan || isEven))
        {
            return null;
        }

        if (isScan)
        {
            return Array.ConvertAll(column, scan => (scan - column[0]) * tr);
        }

        if (!isTime && Array.TrueForAll(steps, step => step == 1) && (tr != 1 || column[0] != 0))
        {
            throw new DatasetException(
                name, $"its first column may count seconds or scans; head it 'time' for seconds, or leave it out with '{name}[1..$]'");
        }

        double[] seconds = words.Contains("ms") ? Array.ConvertAll(column, time => time / 1000) : column;
        if (seconds[^1] is < 0 or > LongestSeconds)
        {
            throw new DatasetException(name, $"its column of times ends at {Numbers.Brief(seconds[^1])}; give it in seconds");
        }

        return seconds;
    }

    /// <summary>By straight lines between the samples, and 0 before the first.</summary>
    private double[] AtScans(double[] times, double[] values)
    {
        var samples = new double[(int)Math.Min(Kernel.MaxLength, (times[^1] + RunClock.Tolerance) / tr) + 1];
        int next = 0;
        for (int scan = 0; scan < samples.Length; scan++)
        {
            double time = scan * tr;
            while (next + 1 < times.Length && times[next] < time - RunClock.Tolerance)
            {
                next++;
            }

            samples[scan] = times[next] <= time + RunClock.Tolerance ? values[next]
                : next == 0 ? 0
                : double.Lerp(values[next - 1], values[next], (time - times[next - 1]) / (times[next] - times[next - 1]));
        }

        return samples;
    }

    private void CheckPeak(double[] kernel)
    {
        double peak = Kernel.Peak(kernel);
        int at = Array.FindIndex(kernel, sample => Math.Abs(sample) == peak);
        if (kernel.Length >= FewestSamples && ((at + 0.5) * tr < EarliestPeak || (at - 0.5) * tr >= LatestPeak))
        {
            string text = $"{name}: with its samples {Numbers.Brief(tr)} s apart, the response peaks at {Numbers.Brief(at * tr)} s, and most peak near 5 s";
            context.Warn("doubtful-response", text, "if it has another spacing, add a first column 'time' in seconds");
        }
    }
}
