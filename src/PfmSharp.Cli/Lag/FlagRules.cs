using PfmSharp.Cli.CommandLine;
using PfmSharp.Cli.Methods;
using PfmSharp.Cli.Report;
using PfmSharp.Core.Lag;
using PfmSharp.Core.Lag.Inputs;
using PfmSharp.Core.Signals;
using PfmSharp.IO.Json;
using static PfmSharp.Cli.Lag.CompatibilityFlags;
using static PfmSharp.Cli.Lag.LagFlags;

namespace PfmSharp.Cli.Lag;

/// <summary>
/// Options that contradict each other are refused. Options that the others leave with nothing to do are warned of, unless they only
/// repeat their default, as pipelines do with all of them.
/// </summary>
internal static class FlagRules
{
    private static Flag[] TrFlags => [RunFlags.Tr, DataTStep, DataFreq];

    public static void Check(Arguments given)
    {
        Flag[][] rivals =
        [
            [Denoising, DelayMapping, Cvr, Preselect], [Venous, Nirs], TrFlags, [RegressorFreq, RegressorTStep], [Circular, ZeroPadding],
            [Mask, BrainMask], [CommonFlags.Jobs, NProcs], [RefineUpper, RefineLower], [Sharp, NoRefineDelay], [RefineDelay, NoRefineDelay],
            [PickLeft, NoPickLeft], [EchoCancel, RegressorFile], [EchoCancel, InitialDelay], [EchoCancel, NoDelayFit],
            [Periodic, InitialDelay], [Periodic, NoDelayFit], [Periodic, AcFix], [Periodic, Resolve], [ZeroPeak, NoDelayFit],
            [ZeroPeak, NoRefineOffset], [GlobalMean, RegressorFile], [Cvr, NoDenoise], [Cvr, Nirs], [DenoiseSource, NoDenoise],
        ];
        Array.ForEach(rivals, flags => given.AtMostOne(flags));
        if (given.Get(AmpThresh) >= 0)
        {
            given.AtMostOne(RefineSignificant, AmpThresh);
        }

        given.Needs(Cvr, RegressorFile);
        given.Needs(FilterStopFreqs, FilterFreqs);
    }

    public static void CheckReuse(Arguments given)
    {
        given.AtMostOne(TrFlags);
        given.AtMostOne(CommonFlags.Jobs, NProcs);
        Array.ForEach<Flag>([NoDenoise, DenoiseSource, ReportFlags.Report], flag => given.AtMostOne(Reuse, flag));
    }

    public static Diagnostic[] IdleInReuse(Arguments given)
    {
        Flag[] used =
        [
            Reuse, .. TrFlags, RegressDerivs, PreserveFiltering, NoFilterWithRefined, SliceTimes, Level, NoLimitOutput,
            CommonFlags.Overwrite, CommonFlags.Jobs, NProcs, CommonFlags.Verbosity, NoProgressBar,
        ];
        Flag[] idle = [.. given.Uses.Select(use => use.Flag).ExceptBy(used.Select(flag => flag.Name), flag => flag.Name)];
        return [.. Warnings(given, $" with {Reuse}, which keeps the earlier analysis", idle)];
    }

    /// <summary>The warnings for flags that only a volume gives anything to do.</summary>
    public static Diagnostic[] IdleWithoutGrid(Arguments given) =>
    [
        .. Warnings(given, " where the input is not a volume", SpatialFilt, Resolve, DespecklePasses, NoRefineDespeckled, PatchThresh, OffsetFilt),
    ];

    public static Diagnostic[] Idle(Arguments given, LagSettings settings)
    {
        var warnings = new List<Diagnostic>();
        void Unused(bool condition, string reason, params Flag[] flags) => warnings.AddRange(condition ? Warnings(given, reason, flags) : []);
        void Without(Flag needed, params Flag[] flags) => Unused(!given.Has(needed), $" without {needed}", flags);
        void With(Flag stronger, params Flag[] flags) => Unused(given.Has(stronger), $" with {stronger}", flags);

        Unused(true, " and is ignored", Ignored);
        Unused(true, ": the PCA of the aligned voxels gives their mean, however many components are kept", PcaComponents);
        Unused(true, ": the first probe is a mean", GlobalComponents);
        Without(RegressorFile, RegressorFreq, RegressorTStep, RegressorStart, OffsetTime, NumSkip);
        With(RegressorFile, GlobalMethod, GlobalInclude, GlobalExclude);
        Without(MotionFile, MotionPowers, NoMotionDerivatives);
        Without(ConfoundFile, ConfoundPowers, NoConfoundDerivatives);
        Without(ZeroPeak, OffsetInclude, OffsetExclude, PickLeftThresh);
        Without(Convergence, MaxPasses);
        With(Convergence, Passes);
        Without(Resolve, ResolvePasses);
        With(Venous, LagMinThresh, LagMaxThresh, AmpThresh, RefineSignificant);
        With(Nirs, LagMinThresh, AmpThresh, RefineSignificant, RefinePrenorm, PreserveFiltering);
        With(NoDelayFit, Resolve, DespecklePasses, DespeckleThresh, NoFitFilt);
        With(NoDenoise, RegressDerivs);
        With(Preselect, RegressDerivs);
        With(NoLimitOutput, Level);
        With(Sharp, PatchThresh, OffsetFilt);
        With(NoRefineDelay, PatchThresh, OffsetFilt);
        Unused(given.Get(Nirs) && given.Get(DespecklePasses) > 0, $" with {Nirs}", DespecklePasses);
        Unused(given.Has(FilterFreqs) && given.Get(FilterBand) != "lfo", $" with {FilterFreqs}", FilterBand);
        Unused(!settings.ZeroPeak && !settings.EchoCancel, $" without {ZeroPeak}", NoPickLeft);
        Unused(given.Has(Mask) || given.Has(BrainMask) || given.Has(CorrMask), " when a mask is given", NoThresh);
        Unused(settings.NullDraws == 0, $" with {NumNull} 0", Permutation, Seed);
        Unused(settings.Metric != SimilarityMetric.MutualInfo, $" without {Metric} mutualinfo", InformationSmoothing);
        Unused(settings.Metric == SimilarityMetric.MutualInfo, $" with {Metric} mutualinfo", Circular, ZeroPadding, Weighting);
        Unused(settings.Weighting == CorrelationWeighting.None, $" with {Weighting} None", Circular, ZeroPadding);
        Unused(settings.Band.Shape != FilterShape.Trapezoidal, $" with {FilterType} {JsonText.Word(settings.Band.Shape)}", FilterStopFreqs);
        Unused(!settings.MakesProbes, " in a single pass", Venous, RefineSignificant, LagMinThresh, LagMaxThresh, SigmaThresh, RefineUpper);
        Unused(!settings.MakesProbes, " in a single pass", RefineLower, NoRefineDespeckled, RefineInclude, RefineExclude);
        Unused(!settings.MakesProbes && !settings.EchoCancel, " in a single pass", Combination, RefinePrenorm, RefinerWeighting, AmpThresh);
        return [.. warnings];
    }

    private static IEnumerable<Diagnostic> Warnings(Arguments given, string reason, params Flag[] flags) =>
        flags.Where(given.Changes).Select(flag => Diagnostic.Warning("idle-option", $"{flag} changes no map{reason}."));
}
