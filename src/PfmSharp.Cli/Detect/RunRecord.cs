using System.Text.Json;
using PfmSharp.Cli.CommandLine;
using PfmSharp.Cli.Datasets;
using PfmSharp.Core.Detection;
using PfmSharp.Core.Signals;
using PfmSharp.IO.Names;
using PfmSharp.IO.Writing;

namespace PfmSharp.Cli.Detect;

/// <summary>
/// Writes <c>PREFIX.json</c>, the record of a run that other commands read. Settings bear the names of their options, and are null where the
/// rule does not use them. Files are named from the record's folder, with their selectors.
/// </summary>
internal sealed class RunRecord(CommandContext context, Findings found, DesignReader design, OutputWriter outputs)
{
    /// <summary>Raised when a field is removed or changes its meaning.</summary>
    public const int FormatVersion = 1;

    private Arguments Given => context.Arguments;

    private DetectionSettings Settings => found.Problem.Settings;

    public void Write(Utf8JsonWriter json)
    {
        json.WriteStartObject();
        json.WriteString("format", "pfm detect");
        json.WriteNumber("format_version", FormatVersion);
        json.WriteString("pfm_version", CommandContext.Version);
        json.WriteString("command", context.CommandLine);
        json.WriteStrings("warnings", context.Log.Warnings);
        json.WriteStrings("inputs", Given.Texts(DetectFlags.Input).Select(FromRecord));
        json.WriteString("mask", FileOf(RunFlags.Mask));
        json.WriteString("atlas", FileOf(RunFlags.Atlas));
        json.WriteNumber("tr", Settings.Tr);
        json.WriteNumber("frames", found.Scans);
        json.WriteNumbers("echo_times", found.Problem.Input.EchoTimes);
        json.WriteString("activity_units", found.Problem.Input.Echoes.Length > 1 ? "1/s" : "percent");
        WriteDesign(json);
        json.WriteStartObject("settings");
        WriteModel(json);
        WriteRule(json);
        json.WriteEndObject();
        WriteSummary(json);
        json.WriteStartObject("outputs");
        foreach ((string name, string path) in outputs.Files)
        {
            json.WriteString(name, Path.GetFileName(path));
        }

        json.WriteEndObject();
        json.WriteEndObject();
    }

    private static string Word<T>(T choice)
        where T : Enum => choice.ToString().ToLowerInvariant();

    private string FromRecord(string text)
    {
        var name = DatasetName.Parse(text);
        return name.IsInline ? text : Path.GetRelativePath(Path.GetDirectoryName(RealPath.Entry(outputs.Root))!, RealPath.Entry(name.Path)) + text[name.Path.Length..];
    }

    private string? FileOf(Flag flag) => Given.Text(flag) is { } text ? FromRecord(text) : null;

    private void WriteNumberOrFile(Utf8JsonWriter json, Flag flag)
    {
        if (SettingsReader.NumberOf(Given, flag, 1) is { } number)
        {
            json.WriteNumber(flag.Name[1..], number);
        }
        else
        {
            json.WriteString(flag.Name[1..], FileOf(flag));
        }
    }

    private void WriteDesign(Utf8JsonWriter json)
    {
        ScanLayout layout = design.Design.Layout;
        json.WriteNumbers("run_starts", layout.Runs.Select(run => (double)run.Start));
        json.WriteNumbers("censored", Enumerable.Range(0, layout.Scans).Where(scan => !layout.Kept[scan]).Select(scan => (double)scan));
        json.WriteStrings("regressors", design.Regressors.Select(regressor => regressor.Name));
        json.WriteNumbers("kernel", design.Design.Response.Functions[0]);
        for (int b = 1; b < design.Design.Response.Count; b++)
        {
            json.WriteNumbers($"kernel{b + 1}", design.Design.Response.Functions[b]);
        }
    }

    private void WriteModel(Utf8JsonWriter json)
    {
        string hrf = Given.Text(DetectFlags.Hrf) ?? DesignReader.DefaultHrf;
        json.WriteString("units", Word(found.Problem.Input.Units));
        json.WriteString("hrf", Core.Hrf.ResponseModel.IsModel(hrf) ? hrf : FromRecord(hrf));
        json.WriteString("model", Word(Settings.Model));
        json.WriteBoolean("onescan", Settings.OneScan);
        json.WriteBoolean("positive", Settings.Positive);
        json.WriteString("S0", Word(Settings.S0));
        json.WriteNumberOrNull("S0_threshold", Settings.S0 == S0Model.Sparse ? Settings.S0Threshold : null);
        json.WriteNumber("polort", design.Polort);
        json.WriteStrings("LHS", Given.Texts(DetectFlags.Lhs).Select(FromRecord));
        json.WriteString("censor", FileOf(DetectFlags.Censor));
        json.WriteString("concat", FileOf(DetectFlags.Concat));
        json.WriteBoolean("lag", Given.Has(DetectFlags.Lag));
        WriteNumberOrFile(json, DetectFlags.Ar);
        json.WriteNumberOrNull("ar_max", Given.Has(DetectFlags.Ar) ? null : Settings.HighestPhi);
        json.WriteBoolean("pool", found.Problem.Input.Groups.Length > 0);
        json.WriteString("parcels", FileOf(DetectFlags.Parcels));
        json.WriteNumber("ats_cluster", Given.Integer(DetectFlags.MinCluster) ?? 1);
    }

    private void WriteRule(Utf8JsonWriter json)
    {
        bool Uses(Flag flag) => SettingsReader.Uses(Settings.Rule, flag);
        void Write(Flag flag, double? value) => json.WriteNumberOrNull(flag.Name[1..], Uses(flag) ? value : null);

        json.WriteString("criteria", SettingsReader.Name(Settings.Rule));
        Write(DetectFlags.Alpha, Settings.Alpha);
        json.WriteNumberOrNull("nevents", Settings.Rule == SelectionRule.Count ? Settings.EventCount : null);
        Write(DetectFlags.Gamma, Settings.Gamma);
        json.WriteString("rss", !Uses(DetectFlags.Rss) ? null : Settings.RefitRss ? "refit" : "lasso");
        Write(DetectFlags.Factor, Settings.Factor);
        Write(DetectFlags.MaxDf, Settings.MaxDf ?? ((design.Design.Observations - design.Design.VoxelwiseConfounds) / 2));
        Write(DetectFlags.Seed, Settings.Seed);
        Write(DetectFlags.Kappa, Settings.Kappa);
        Write(DetectFlags.Subsets, Settings.Stability.Subsets);
        json.WriteString("grid", !Uses(DetectFlags.Grid) ? null : Settings.Stability.MergedKnots ? "knots" : "log");
        WriteNumberOrFile(json, DetectFlags.Threshold);
        Write(DetectFlags.Percentile, Given.Has(DetectFlags.Threshold) ? null : Settings.Stability.Percentile);
        json.WriteString("null_mask", FileOf(DetectFlags.NullMask));
        json.WriteBoolean("per_scan", Settings.Stability.PerScan);
        json.WriteString("auc", FileOf(DetectFlags.Auc));
    }

    private void WriteSummary(Utf8JsonWriter json)
    {
        DetectionResult result = found.Result;
        json.WriteStartObject("summary");
        json.WriteNumber("voxels", result.Events.Length);
        json.WriteNumber("analysed", result.CountOf(SkipReason.None));
        json.WriteNumber("constant", result.CountOf(SkipReason.Constant));
        json.WriteNumber("not_finite", result.CountOf(SkipReason.NotFinite));
        json.WriteNumber("no_baseline", result.CountOf(SkipReason.NoBaseline));
        json.WriteNumber("flagged", result.Flagged);
        json.WriteNumber("events", result.EventCount);
        json.WriteNumbers("durations", result.Durations.Select(duration => (double)duration.Scans));
        json.WriteNumbers("duration_shares", result.Durations.Select(duration => Math.Round(duration.Share, 4)));
        json.WriteNumber("positive_share", Math.Round(result.RisingShare, 4));
        json.WriteNumberOrNull("auc_threshold", result.AucThreshold);
        json.WriteEndObject();
    }
}
