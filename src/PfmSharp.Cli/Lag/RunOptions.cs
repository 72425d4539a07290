using System.Text.Json;
using PfmSharp.Cli.CommandLine;
using PfmSharp.Core.Lag;
using PfmSharp.Core.Lag.Similarity;
using PfmSharp.IO.Writing;

namespace PfmSharp.Cli.Lag;

/// <summary>Writes <c>runoptions_info.json</c>, the record of a run that other commands read. Settings bear the names of their flags.</summary>
internal static class RunOptions
{
    /// <summary>Raised when a field is removed or changes its meaning.</summary>
    public const int FormatVersion = 1;

    public static void Write(Utf8JsonWriter json, CommandContext context, LagOutcome outcome, string input, Range keptFrames, IEnumerable<(string Name, string File)> outputs)
    {
        json.WriteStartObject();
        json.WriteString("format", "pfm lag");
        json.WriteNumber("format_version", FormatVersion);
        json.WriteString("pfm_version", CommandContext.Version);
        json.WriteString("command", context.CommandLine);
        json.WriteString("input", input);
        json.WriteStrings("warnings", context.Log.Warnings);
        json.WriteNumber("tr", outcome.Input.Tr);
        json.WriteNumber("first_frame", keptFrames.Start.Value);
        json.WriteNumber("frames", outcome.Input.Frames.Length);
        json.WriteNumber("voxels", outcome.Result.Voxels.Count);
        json.WriteNumber("good_fits", outcome.Passes[^1].GoodFits);
        json.WriteNumberOrNull("echo_delay", outcome.Result.Search.Echo?.Delay);
        json.WriteNumberOrNull("echo_size", outcome.Result.Search.Echo?.Size);
        WriteObject(json, "settings", [.. Search(outcome), .. Refinement(outcome.Settings, outcome.Input), .. Files(context.Arguments, outcome.Input)]);
        json.WriteStartArray("passes");
        foreach (PassRecord pass in outcome.Passes)
        {
            WriteObject(json, null, Pass(pass));
        }

        json.WriteEndArray();
        WriteObject(json, "outputs", outputs.Select(output => (output.Name, (object?)output.File)));
        json.WriteEndObject();
    }

    private static (string, object?)[] Pass(PassRecord pass) =>
    [
        ("good_fits", pass.GoodFits), ("despeckle_suspects", pass.Suspects), ("refine_voxels", pass.Refiners), ("despecklethresh", pass.DespeckleThreshold),
        ("acwidth", pass.Autocorrelation.Width), ("sidelobe_lag", pass.Sidelobe?.Delay), ("sidelobe_height", pass.Sidelobe?.Height),
        ("offset", pass.Offset), ("probe_change", pass.Change),
        .. NullDistribution.Levels.Select((level, i) => ($"p_lt_{level}_thresh".Replace('.', 'p'), (object?)pass.Null?.Thresholds[i])),
    ];

    private static (string, object?)[] Search(LagOutcome outcome)
    {
        (LagSettings settings, LagInput input) = (outcome.Settings, outcome.Input);
        (int first, int count) = settings.SimilarityFrames.GetOffsetAndLength(input.Frames.Length);
        var band = settings.Band.For(count, 1 / input.Tr);
        return
        [
            ("searchrange", new[] { settings.SearchFrom, settings.SearchTo }), ("oversampfac", FineGrid.FactorFor(input.Tr, settings)),
            ("simcalcrange", new double[] { first, first + count - 1 }), ("filterfreqs", new[] { band.LowerPass, band.UpperPass }),
            ("filterstopfreqs", new[] { band.LowerStop, band.UpperStop }), ("filtertype", band.Shape), ("padseconds", band.PadSeconds), ("padtype", band.Padding),
            ("detrendorder", settings.DetrendOrder), ("windowfunc", settings.Window), ("spatialfilt", input.Grid is { } grid ? settings.SmoothingMm ?? grid.AutomaticSigma : 0),
            ("dataiszeromean", outcome.Result.Survey.ZeroMean), ("nothresh", settings.KeepEveryVoxel), ("globalsignalmethod", settings.MeanScale ? "meanscale" : "sum"),
            ("invert", settings.InvertProbe), ("noantialias", !settings.AntiAlias), ("echocancel", settings.EchoCancel), ("acfix", settings.NotchSidelobe),
            ("numnull", settings.NullDraws), ("permutationmethod", settings.Permutation), ("seed", (double)settings.Seed), ("similaritymetric", settings.Metric),
            ("corrweighting", settings.Weighting), ("zeropadding", settings.ZeroPadding ?? -1), ("mutualinfosmoothingtime", settings.MutualInformationSmoothing),
            ("peakfittype", settings.PeakShape), ("bipolar", settings.Bipolar), ("nofitfilt", settings.KeepFailedFits), ("sigmalimit", settings.WidestPeak),
            ("nodelayfit", settings.FixedDelays), ("periodic", settings.Periodic), ("despecklepasses", settings.DespecklePasses),
            ("despecklethresh", settings.DespeckleThreshold), ("noautodespecklethresh", !settings.SidelobeRaisesThreshold),
        ];
    }

    private static (string, object?)[] Refinement(LagSettings settings, LagInput input) =>
    [
        (settings.ConvergenceThreshold is null ? "passes" : "maxpasses", settings.Passes), ("convergencethresh", settings.ConvergenceThreshold),
        ("refinetype", settings.Refine.Type), ("refineprenorm", settings.Refine.Scaling), ("refineweighting", settings.Refine.Weighting),
        ("ampthresh", settings.Refine.LeastHeight), ("refinesignificant", settings.Refine.BySignificance), ("lagminthresh", settings.Refine.ShortestDelay),
        ("lagmaxthresh", settings.Refine.LongestDelay), ("sigmathresh", settings.Refine.WidestPeak), ("refineupperlag", settings.Refine.Side > 0),
        ("refinelowerlag", settings.Refine.Side < 0), ("norefinedespeckled", settings.Refine.DropDespeckled), ("zeropeak", settings.ZeroPeak), ("nopickleft", !settings.PickLeft),
        ("sharp", settings.DelayRefinement == DelayRefinement.Sharp), ("norefinedelay", settings.DelayRefinement == DelayRefinement.None),
        ("delaypatchthresh", settings.PatchThreshold), ("delayoffsetspatialfilt", input.Grid is { } grid ? settings.OffsetSmoothingMm ?? grid.AutomaticSigma : 0),
        ("nofilterwithrefineddelay", !settings.RemoveAtRefinedDelay), ("regressderivs", settings.Derivatives), ("preservefiltering", settings.PreserveFiltering),
    ];

    private static (string, object?)[] Files(Arguments given, LagInput input) =>
    [
        ("regressorfreq", input.Recording?.Rate), ("regressorstart", 0 - input.Recording?.Start),
        ("nodenoise", given.Has(LagFlags.NoDenoise)), ("outputlevel", given.Text(LagFlags.OutputLevel) ?? "normal"),
        .. LagFlags.Groups.SelectMany(group => group.Flags).Where(flag => flag.Values is "RUN" or "SECONDS|MAP" or ['M', 'A', 'S', 'K', ..] or ['F', 'I', 'L', 'E', ..])
            .Select(flag => (flag.Name.TrimStart('-'), (object?)given.Text(flag))),
    ];

    private static void WriteObject(Utf8JsonWriter json, string? name, IEnumerable<(string Name, object? Value)> fields)
    {
        if (name is not null)
        {
            json.WritePropertyName(name);
        }

        json.WriteStartObject();
        foreach ((string field, object? value) in fields)
        {
            json.WritePropertyName(field);
            WriteValue(json, value);
        }

        json.WriteEndObject();
    }

    private static void WriteValue(Utf8JsonWriter json, object? value)
    {
        switch (value)
        {
            case bool flag: json.WriteBooleanValue(flag); break;
            case int whole: json.WriteNumberValue(whole); break;
            case double number when double.IsFinite(number): json.WriteNumberValue(number); break;
            case string text: json.WriteStringValue(text); break;
            case Enum choice: json.WriteStringValue(choice.ToString().ToLowerInvariant().Replace("average", "_average")); break;
            case double[] pair:
                json.WriteStartArray();
                Array.ForEach(pair, number => WriteValue(json, number));
                json.WriteEndArray();
                break;
            default: json.WriteNullValue(); break;
        }
    }
}
