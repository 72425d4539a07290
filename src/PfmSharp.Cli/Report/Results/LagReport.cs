using PfmSharp.Cli.CommandLine;
using PfmSharp.Cli.Lag;
using PfmSharp.Core.Lag;
using PfmSharp.IO;

namespace PfmSharp.Cli.Report.Results;

/// <summary>What a page shows of <c>pfm lag</c>.</summary>
internal static class LagReport
{
    /// <summary>In seconds, and as a correlation.</summary>
    private const double DelayResolution = 0.01, StrengthResolution = 0.001;

    public static ReportModel Of(CommandContext context, InputReader reader, LagOutcome outcome)
    {
        var record = RunRecordReader.Of(json => RunOptions.Write(json, context, outcome, reader.Run.Dataset.Name.Text, reader.Kept, []));
        LagResult result = outcome.Result;
        (int[] voxels, int scans) = (result.Voxels.Voxels, result.Source.Length);
        return new ReportModel(Describe(record), reader.Run.Space, voxels, scans, reader.Tr)
        {
            SkippedScans = reader.Kept.Start.Value,
            Maps = Maps(record, voxels.Length, member => outcome.Peaks[member].Good, member => result.Delays[member], member => outcome.Peaks[member].Height),
            Probe = result.Search.Probe,
            Background = Background.Of(result.Source, voxels),
            Traces = members => Gather.Levelled(
                Gather.From(result.Source, Array.ConvertAll(members, member => voxels[member])), Gather.From(result.FillRemoved, scans, voxels.Length, members, context.Loop())),
        };
    }

    public static ReportMap[] Maps(RunRecordReader record, int count, Predicate<int> isGood, Func<int, double> delay, Func<int, double> strength)
    {
        float[] WhereGood(Func<int, double> value) => [.. Enumerable.Range(0, count).Select(member => isGood(member) ? (float)value(member) : float.NaN)];
        return [new("Delay (s)", WhereGood(delay), DelayResolution), new($"Strength (peak {Metric(record["settings"])})", WhereGood(strength), StrengthResolution)];
    }

    public static Account Describe(RunRecordReader record)
    {
        RunRecordReader settings = record["settings"];
        string Range(string name) => $"{Numbers.Brief(settings.Numbers(name, 2)[0])} to {Numbers.Brief(settings.Numbers(name, 2)[1])}";
        int passes = record.Length("passes");
        var methods = Methods.Of(
            $"Blood-arrival delays were mapped with PfmSharp {record.Text("pfm_version")} (pfm lag), which follows the method of rapidtide ({Citations.Riptide}).",
            $"The data (TR {Numbers.Brief(record.Number("tr"))} s) were filtered to {Range("filterfreqs")} Hz"
                + (settings.Number("spatialfilt") is > 0 and double sigma ? $" and smoothed with a Gaussian of sigma {sigma:0.##} mm." : "."),
            $"The first probe was {(settings.Has("regressorfreq") ? "a separate recording" : "the global mean signal")}"
                + (passes > 1 ? $"; the analysis had {passes} passes, between which the probe was refined from the aligned time series." : "."),
            settings.Is("nodelayfit") ? "The delays were given, and were not searched for."
                : $"Each delay was the peak of the {Metric(settings)} with the probe between lags of {Range("searchrange").Replace(" to ", " and ")} s.",
            settings.Is("norefinedelay") ? null : "Delays were then re-estimated on the unsmoothed data.",
            settings.Is("nodenoise") ? null : "The probe was regressed out of each time series at its own delay.");
        string?[] notes =
        [
            $"Delays are those of {(settings.Is("norefinedelay") ? "maxtime" : "maxtimerefined")}, positive for later, and strengths those of maxcorr. Both are drawn only where the peak fit is good.",
            record.Whole("first_frame") is > 0 and int first ? $"Time 0 is scan {first} of the input." : null,
        ];
        return new Account("Blood-arrival delays", Path.GetFileName(record.Text("input")), record.Text("command"), record.Texts("warnings"), methods) { Notes = [.. notes.OfType<string>()] };
    }

    private static string Metric(RunRecordReader settings) => settings.Text("similaritymetric") == "mutualinfo" ? "mutual information" : "correlation";
}
