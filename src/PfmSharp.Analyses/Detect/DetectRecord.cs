using PfmSharp.Core.Detection;
using PfmSharp.Core.Detection.Inputs;
using PfmSharp.Core.Detection.Model;
using PfmSharp.Core.Hrf;
using PfmSharp.Core.Signals;
using PfmSharp.IO.Json;

namespace PfmSharp.Analyses.Detect;

/// <summary>What <c>pfm detect</c> adds to its manifest. A setting is null where the rule does not use it.</summary>
internal static class DetectRecord
{
    public static Fields Of(DetectOutcome found)
    {
        DetectOptions options = found.Plan.Options;
        var record = new Fields
        {
            ["inputs"] = Files(options.Inputs),
            ["mask"] = FileReference.To(options.Run.Mask),
            ["atlas"] = FileReference.To(options.Run.Atlas),
            ["tr"] = found.Run.Tr,
            ["echo_times"] = found.Problem.Input.EchoTimes,
            ["activity_units"] = DetectOutputs.ActivityUnits(options),
        };
        record.With(DesignFields(found));
        record.With(NoiseRecord.Of(found.Problem, found.Result));
        record["settings"] = Model(found).With(Rule(found));
        record["summary"] = Summary(found.Result);
        return found.Moments is { } moments ? record.With(moments.Record) : record;
    }

    private static FileReference[] Files(string[] names) => Array.ConvertAll(names, name => new FileReference(name));

    private static Fields DesignFields(DetectOutcome found)
    {
        (ScanLayout layout, Response response) = (found.Problem.Design.Layout, found.Problem.Design.Unfiltered);
        var fields = new Fields
        {
            ["run_starts"] = Array.ConvertAll(layout.Runs, run => run.Start),
            ["censored"] = Enumerable.Range(0, layout.Scans).Where(scan => !layout.Kept[scan]),
            ["regressors"] = Array.ConvertAll(found.Plan.Regressors.Columns, regressor => regressor.Name),
            ["kernel"] = response.Functions[0],
            [VoxelResponses.ClassKernels] = found.Result.Classes?.Kernels.Select(kernel => new Fields { ["kernel"] = kernel }).ToArray(),
        };
        for (int b = 1; b < response.Count; b++)
        {
            fields[$"kernel{b + 1}"] = response.Functions[b];
        }

        return fields;
    }

    private static Fields Model(DetectOutcome found)
    {
        (DetectOptions options, DetectionSettings settings) = (found.Plan.Options, found.Problem.Settings);
        return new Fields
        {
            ["units"] = found.Problem.Input.Units,
            ["hrf"] = options.HrfVolume is not null ? null
                : options.EstimatesHrf || ResponseModel.IsModel(options.Hrf) ? options.Hrf : new FileReference(options.Hrf),
            ["idx_hrf"] = FileReference.To(options.HrfIndex),
            ["hrf_vol"] = FileReference.To(options.HrfVolume),
            ["model"] = found.Result.Model,
            ["model_auto"] = settings.ChoosesModel,
            ["onescan"] = settings.OneScan,
            ["positive"] = settings.Positive,
            ["S0"] = settings.S0,
            ["S0_threshold"] = settings.S0 == S0Model.Sparse ? settings.S0Threshold : null,
            ["polort"] = found.Plan.DriftDegree,
            ["LHS"] = Files(options.Lhs),
            ["censor"] = FileReference.To(options.Censor),
            ["CENSORTR"] = options.CensoredScans,
            ["nocensor"] = !settings.CensorsSpoilt,
            ["band"] = settings.Band is var (low, high) ? new[] { low, high } : null,
            ["concat"] = FileReference.To(options.Concat),
            ["lag"] = options.Lag,
            ["ar"] = options.Ar?.Recorded,
            ["ar_max"] = options.Ar is null ? settings.HighestPhi : null,
            ["pool"] = options.Pooling != Pooling.None && RuleSettings.Uses(settings.Rule, "pool"),
            ["nopool"] = options.Pooling == Pooling.None,
            ["parcels"] = FileReference.To(options.Parcels),
            ["mesh"] = options.Meshes.Length == 0 ? null : Array.ConvertAll(options.Meshes, mesh => new FileReference(mesh)),
            ["ats_cluster"] = options.SmallestCluster ?? 1,
        };
    }

    private static Fields Rule(DetectOutcome found)
    {
        (DetectOptions options, DetectionSettings settings, Design design) = (found.Plan.Options, found.Problem.Settings, found.Problem.Design);
        Field IfUsed(string key, object? value) => new(key, RuleSettings.Uses(settings.Rule, key) ? value : null);
        return
        [
            new("criteria", RuleSettings.Name(settings.Rule)),
            IfUsed("alpha", settings.Alpha),
            new("nevents", settings.Rule == SelectionRule.Count ? settings.EventCount : null),
            IfUsed("gamma", settings.Gamma),
            IfUsed("rss", settings.RefitRss ? "refit" : "lasso"),
            IfUsed("factor", settings.Factor),
            IfUsed("maxdf", settings.MaxDf ?? ((design.Observations - design.VoxelwiseConfounds) / 2)),
            IfUsed("seed", settings.Seed),
            IfUsed("kappa", settings.Kappa),
            IfUsed("subsets", settings.Stability.Subsets),
            IfUsed("grid", settings.Stability.MergedKnots ? "knots" : "log"),
            IfUsed("threshold", options.Threshold?.Recorded),
            IfUsed("percentile", options.Threshold is null ? settings.Stability.Percentile : null),
            IfUsed("null_mask", FileReference.To(options.NullMask)),
            new("per_scan", settings.Stability.PerScan),
            IfUsed("auc", FileReference.To(options.Auc)),
        ];
    }

    private static Fields Summary(DetectionResult result) => new()
    {
        ["voxels"] = result.Events.Length,
        ["analysed"] = result.CountOf(SkipReason.None),
        ["constant"] = result.CountOf(SkipReason.Constant),
        ["not_finite"] = result.CountOf(SkipReason.NotFinite),
        ["no_baseline"] = result.CountOf(SkipReason.NoBaseline),
        ["no_response"] = result.CountOf(SkipReason.NoResponse),
        ["flagged"] = result.Flagged,
        ["restrained"] = result.CountOf(Outcome.Restrained),
        ["stalled"] = result.StalledPaths,
        ["events"] = result.EventCount,
        ["durations"] = result.Profile!.Shapes.Durations,
        ["duration_shares"] = Array.ConvertAll(result.Profile.Shares.Durations, share => Math.Round(share, 4)),
        ["positive_share"] = Math.Round(result.Profile.Shares.Rising, 4),
        ["pooled"] = result.CountOf(Outcome.Pooled),

        // Each pooled series has a shared time course of its own.
        ["templates"] = result.CountOf(Outcome.Pooled),
        ["templates_with_events"] = result.CountOf(Outcome.Shared),
        ["sharing_events"] = result.CountOf(Outcome.Shared),
        ["too_dense"] = result.CountOf(Outcome.Dense),
        ["auc_threshold"] = result.AucThreshold,
    };
}
