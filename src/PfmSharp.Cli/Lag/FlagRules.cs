using PfmSharp.Cli.CommandLine;
using PfmSharp.Cli.Methods;
using PfmSharp.Core.Lag;
using PfmSharp.Core.Signals;
using PfmSharp.IO.Json;
using static PfmSharp.Cli.Lag.LagFlags;

namespace PfmSharp.Cli.Lag;

/// <summary>Options that contradict each other are refused. Options that the others leave with nothing to do are warned of.</summary>
internal static class FlagRules
{
    public static void Check(Arguments given)
    {
        Flag[][] rivals =
        [
            [Denoising, DelayMapping, Cvr], [RunFlags.Tr, DataTStep, DataFreq], [RegressorFreq, RegressorTStep], [FilterBand, FilterFreqs], [Circular, ZeroPadding],
            [Mask, BrainMask], [CommonFlags.Jobs, NProcs], [RefineUpper, RefineLower], [RefineSignificant, AmpThresh], [Passes, Convergence],
            [Sharp, NoRefineDelay], [EchoCancel, RegressorFile], [EchoCancel, InitialDelay], [Periodic, InitialDelay], [Periodic, AcFix],
            [ZeroPeak, NoDelayFit], [Cvr, NoDenoise], [DenoiseSource, NoDenoise],
        ];
        Array.ForEach(rivals, flags => given.AtMostOne(flags));
        given.Needs(Cvr, RegressorFile);
        given.Needs(FilterStopFreqs, FilterFreqs);
        given.Needs(NoDelayFit, InitialDelay);
    }

    /// <summary>The warnings for flags that only a volume gives anything to do.</summary>
    public static Diagnostic[] IdleWithoutGrid(Arguments given) =>
        [.. Warnings(given, " where the input is not a volume", SpatialFilt, DespecklePasses, NoRefineDespeckled, PatchThresh, OffsetFilt)];

    public static Diagnostic[] Idle(Arguments given, LagSettings settings)
    {
        var warnings = new List<Diagnostic>();
        void Unused(bool condition, string reason, params Flag[] flags) => warnings.AddRange(condition ? Warnings(given, reason, flags) : []);

        Unused(true, " and is ignored", Ignored);
        Unused(true, ": the PCA of the aligned voxels gives their mean, however many components are kept", PcaComponents);
        Unused(!given.Has(RegressorFile), $" without {RegressorFile}", RegressorFreq, RegressorTStep, RegressorStart, OffsetTime, NumSkip);
        Unused(given.Has(RegressorFile), $" with {RegressorFile}", GlobalMethod, GlobalInclude, GlobalExclude);
        Unused(!settings.ZeroPeak, $" without {ZeroPeak}", OffsetInclude, OffsetExclude);
        Unused(!settings.ZeroPeak && !settings.EchoCancel, $" without {ZeroPeak}", NoPickLeft);
        Unused(!given.Has(Convergence), $" without {Convergence}", MaxPasses);
        Unused(given.Has(Mask) || given.Has(BrainMask) || given.Has(CorrMask), " when a mask is given", NoThresh);
        Unused(settings.NullDraws == 0, $" with {NumNull} 0", Permutation, Seed);
        Unused(settings.Metric != SimilarityMetric.MutualInfo, $" without {Metric} mutualinfo", InformationSmoothing);
        Unused(settings.Metric == SimilarityMetric.MutualInfo, $" with {Metric} mutualinfo", Circular, ZeroPadding, Weighting);
        Unused(settings.Weighting == CorrelationWeighting.None, $" with {Weighting} None", Circular, ZeroPadding);
        Unused(settings.Band.Shape != FilterShape.Trapezoidal, $" with {FilterType} {JsonText.Word(settings.Band.Shape)}", FilterStopFreqs);
        Unused(settings.FixedDelays, $" with {NoDelayFit}", DespecklePasses, DespeckleThresh, NoFitFilt);
        Unused(settings.DelayRefinement != DelayRefinement.DerivativeRatio, $" with {(given.Has(Sharp) ? Sharp : NoRefineDelay)}", PatchThresh, OffsetFilt);
        Unused(given.Has(NoDenoise), $" with {NoDenoise}", RegressDerivs);
        Unused(settings.Passes == 1, " in a single pass", RefineSignificant, LagMinThresh, LagMaxThresh, SigmaThresh, RefineUpper, RefineLower, NoRefineDespeckled, RefineInclude, RefineExclude);
        Unused(settings.Passes == 1 && !settings.EchoCancel, " in a single pass", Combination, RefinePrenorm, RefinerWeighting, AmpThresh);
        return [.. warnings];
    }

    private static IEnumerable<Diagnostic> Warnings(Arguments given, string reason, params Flag[] flags) =>
        flags.Where(given.Has).Select(flag => Diagnostic.Warning("idle-option", $"{flag} changes no map{reason}."));
}
