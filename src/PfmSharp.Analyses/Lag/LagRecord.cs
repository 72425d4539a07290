using PfmSharp.Core.Lag;
using PfmSharp.Core.Lag.Inputs;
using PfmSharp.Core.Lag.Similarity;
using PfmSharp.Core.Signals;
using PfmSharp.IO.Json;

namespace PfmSharp.Analyses.Lag;

/// <summary>What <c>pfm lag</c> adds to its manifest, <c>runoptions_info.json</c>.</summary>
internal static class LagRecord
{
    public static Fields Of(LagOutcome outcome) => new()
    {
        ["input"] = outcome.Source,
        ["tr"] = outcome.Input.Tr,
        ["first_frame"] = outcome.Plan.Inputs.Kept.Start.Value,
        ["frames"] = outcome.Input.Frames.Length,
        ["voxels"] = outcome.Result.Voxels.Count,
        ["good_fits"] = outcome.Passes[^1].GoodFits,
        ["significant_percent"] = 100 * outcome.Result.Search.Significance?.Share,
        ["input_frames"] = outcome.Plan.Run.FrameCount,
        ["neighbours"] = outcome.Input.Grid is not null,
        ["slice_times"] = outcome.Input.SliceTimes,
        ["slice_axis"] = outcome.Input.SliceTimes is null ? null : outcome.Input.SliceAxis,
        ["echo_delay"] = outcome.Result.Search.Echo?.Delay,
        ["echo_size"] = outcome.Result.Search.Echo?.Size,
        ["settings"] = Search(outcome).With(Refinement(outcome.Settings, outcome.Input)).With(Files(outcome)),
        ["passes"] = outcome.Passes.Select(Pass).ToArray(),
    };

    /// <summary>rapidtide runs the words of these together.</summary>
    public static string Word(Enum choice) => choice.ToString().ToLowerInvariant();

    private static Fields Pass(PassRecord pass)
    {
        var fields = new Fields
        {
            ["good_fits"] = pass.GoodFits,
            ["despeckle_suspects"] = pass.Suspects,
            ["refine_voxels"] = pass.Refiners,
            ["despecklethresh"] = pass.DespeckleThreshold,
            ["acwidth"] = pass.Autocorrelation.Width,
            ["sidelobe_lag"] = pass.Sidelobe?.Delay,
            ["sidelobe_height"] = pass.Sidelobe?.Height,
            ["offset"] = pass.Offset,
            ["probe_change"] = pass.Change,
        };
        foreach ((int index, double level) in NullDistribution.Levels.Index())
        {
            fields[$"p_lt_{level}_thresh".Replace('.', 'p')] = pass.Null?.Thresholds[index];
        }

        return fields;
    }

    private static Fields Search(LagOutcome outcome)
    {
        (LagSettings settings, LagInput input) = (outcome.Settings, outcome.Input);
        (int first, int count) = settings.SimilarityFrames.GetOffsetAndLength(input.Frames.Length);
        PassBand band = outcome.Band;
        return new Fields
        {
            ["searchrange"] = new[] { settings.SearchFrom, settings.SearchTo },
            ["oversampfac"] = FineGrid.FactorFor(input.Tr, settings),
            ["simcalcrange"] = new double[] { first, first + count - 1 },
            ["filterfreqs"] = new[] { band.LowerPass, band.UpperPass },
            ["filterstopfreqs"] = new[] { band.LowerStop, band.UpperStop },
            ["filtertype"] = band.Shape,
            ["padseconds"] = band.PadSeconds,
            ["padtype"] = band.Padding,
            ["detrendorder"] = settings.DetrendOrder,
            ["windowfunc"] = Word(settings.Window),
            ["spatialfilt"] = input.Grid is { } grid ? settings.SmoothingMm ?? grid.AutomaticSigma : 0,
            ["dataiszeromean"] = outcome.Result.Survey.ZeroMean,
            ["nothresh"] = settings.KeepEveryVoxel,
            ["globalsignalmethod"] = settings.MeanScale ? "meanscale" : "sum",
            ["invert"] = settings.InvertProbe,
            ["noantialias"] = !settings.AntiAlias,
            ["echocancel"] = settings.EchoCancel,
            ["acfix"] = settings.NotchSidelobe,
            ["numnull"] = settings.NullDraws,
            ["permutationmethod"] = Word(settings.Permutation),
            ["seed"] = settings.Seed,
            ["similaritymetric"] = Word(settings.Metric),
            ["corrweighting"] = settings.Weighting,
            ["zeropadding"] = settings.ZeroPadding ?? -1,
            ["mutualinfosmoothingtime"] = settings.MutualInformationSmoothing,
            ["peakfittype"] = Word(settings.PeakShape),
            ["bipolar"] = settings.Bipolar,
            ["nofitfilt"] = settings.KeepFailedFits,
            ["sigmalimit"] = settings.WidestPeak,
            ["nodelayfit"] = settings.FixedDelays,
            ["periodic"] = settings.Periodic,
            ["resolvedelays"] = settings.ResolveRounds > 0,
            ["resolvepasses"] = settings.ResolveRounds,
            ["despecklepasses"] = settings.DespecklePasses,
            ["despecklethresh"] = settings.DespeckleThreshold,
            ["noautodespecklethresh"] = !settings.SidelobeRaisesThreshold,
        };
    }

    private static Fields Refinement(LagSettings settings, LagInput input) => new()
    {
        [settings.ConvergenceThreshold is null ? "passes" : "maxpasses"] = settings.Passes,
        ["convergencethresh"] = settings.ConvergenceThreshold,
        ["dofinalrefine"] = settings.FinalRefine,
        ["refinetype"] = settings.Refine.Type,
        ["refineprenorm"] = Word(settings.Refine.Scaling),
        ["refineweighting"] = settings.Refine.Weighting,
        ["ampthresh"] = settings.Refine.LeastHeight,
        ["refinesignificant"] = settings.Refine.BySignificance,
        ["lagminthresh"] = settings.Refine.ShortestDelay,
        ["lagmaxthresh"] = settings.Refine.LongestDelay,
        ["sigmathresh"] = settings.Refine.WidestPeak,
        ["refineupperlag"] = settings.Refine.Side > 0,
        ["refinelowerlag"] = settings.Refine.Side < 0,
        ["norefinedespeckled"] = settings.Refine.DropDespeckled,
        ["zeropeak"] = settings.ZeroPeak,
        ["nopickleft"] = !settings.PickLeft,
        ["pickleftthresh"] = settings.PickLeftShare,
        ["sharp"] = settings.DelayRefinement == DelayRefinement.Sharp,
        ["norefinedelay"] = settings.DelayRefinement == DelayRefinement.None,
        ["delaypatchthresh"] = settings.PatchThreshold,
        ["delayoffsetspatialfilt"] = input.Grid is { } grid ? settings.OffsetSmoothingMm ?? grid.AutomaticSigma : 0,
        ["nofilterwithrefineddelay"] = !settings.RemoveAtRefinedDelay,
        ["regressderivs"] = settings.Derivatives,
        ["preservefiltering"] = settings.PreserveFiltering,
    };

    private static Fields Files(LagOutcome outcome) => new Fields
    {
        ["regressorfreq"] = outcome.Input.Recording?.Rate,
        ["regressorstart"] = 0 - outcome.Input.Recording?.Start,
        ["timerange"] = outcome.Input.Frames.Length < outcome.Plan.Run.FrameCount
            ? new double[] { outcome.Plan.Inputs.Kept.Start.Value, outcome.Plan.Inputs.Kept.End.Value - 1 }
            : null,
        ["motpowers"] = outcome.Plan.Options.Motion?.Powers,
        ["nomotderiv"] = outcome.Plan.Options.Motion is { WithDerivatives: false },
        ["confoundpowers"] = outcome.Plan.Options.Confounds?.Powers,
        ["noconfoundderiv"] = outcome.Plan.Options.Confounds is { WithDerivatives: false },
        ["CVR"] = outcome.Plan.Options.Cvr,
        ["nodenoise"] = !outcome.Plan.Options.Denoise,
        ["outputlevel"] = outcome.Plan.Options.Level,
    }.With(outcome.Plan.Options.NamedFiles);
}
