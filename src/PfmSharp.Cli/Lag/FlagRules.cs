using PfmSharp.Cli.CommandLine;
using PfmSharp.Cli.Datasets;
using PfmSharp.Cli.Messages;
using PfmSharp.Core.Lag;
using static PfmSharp.Cli.Lag.LagFlags;

namespace PfmSharp.Cli.Lag;

/// <summary>Options that contradict each other are refused. Options that the others leave with nothing to do are warned of.</summary>
internal static class FlagRules
{
    public static void Check(Arguments given)
    {
        Flag[][] rivals =
        [
            [Denoising, DelayMapping, Cvr], [RunFlags.Tr, DataTStep, DataFreq], [RegressorFreq, RegressorTStep], [FilterBand, FilterFreqs], [CorrType, ZeroPadding],
            [Mask, BrainMask], [CommonFlags.Jobs, NProcs], [RefineUpper, RefineLower], [RefineSignificant, AmpThresh], [Passes, Convergence],
            [Sharp, NoRefineDelay], [EchoCancel, RegressorFile], [EchoCancel, InitialDelay], [Periodic, InitialDelay], [Periodic, AcFix],
            [ZeroPeak, NoDelayFit], [Cvr, NoDenoise], [DenoiseSource, NoDenoise],
        ];
        Array.ForEach(rivals, flags => given.AtMostOne(flags));
        given.Needs(Cvr, RegressorFile);
        given.Needs(FilterStopFreqs, FilterFreqs);
        given.Needs(NoDelayFit, InitialDelay);
    }

    public static void WarnOfIdle(Arguments given, LagSettings settings, bool hasGrid, Log log)
    {
        void Unused(bool condition, string reason, params Flag[] flags)
        {
            foreach (Flag flag in flags.Where(flag => condition && given.Has(flag)))
            {
                log.Warn($"{flag} changes no map{reason}.");
            }
        }

        Unused(true, " and is ignored", Idle);
        Unused(true, ": the PCA of the aligned voxels gives their mean, however many components are kept", PcaComponents);
        Unused(!given.Has(RegressorFile), $" without {RegressorFile}", RegressorFreq, RegressorTStep, RegressorStart, OffsetTime, NumSkip);
        Unused(given.Has(RegressorFile), $" with {RegressorFile}", GlobalMethod, GlobalInclude, GlobalExclude);
        Unused(!settings.ZeroPeak, $" without {ZeroPeak}", OffsetInclude, OffsetExclude);
        Unused(!settings.ZeroPeak && !settings.EchoCancel, $" without {ZeroPeak}", NoPickLeft);
        Unused(!given.Has(Convergence), $" without {Convergence}", MaxPasses);
        Unused(given.Has(Mask) || given.Has(BrainMask) || given.Has(CorrMask), " when a mask is given", NoThresh);
        Unused(settings.NullDraws == 0, $" with {NumNull} 0", Permutation, Seed);
        Unused(settings.Metric != SimilarityMetric.MutualInfo, $" without {Metric} mutualinfo", InformationSmoothing);
        Unused(settings.Metric == SimilarityMetric.MutualInfo, $" with {Metric} mutualinfo", CorrType, ZeroPadding, Weighting);
        Unused(settings.Weighting == CorrelationWeighting.None, $" with {Weighting} None", CorrType, ZeroPadding);
        Unused(given.Text(FilterType) is "brickwall" or "butterworth", $" with {FilterType} {given.Text(FilterType)}", FilterStopFreqs);
        Unused(settings.FixedDelays, $" with {NoDelayFit}", DespecklePasses, DespeckleThresh, NoFitFilt);
        Unused(settings.DelayRefinement != DelayRefinement.DerivativeRatio, $" with {(given.Has(Sharp) ? Sharp : NoRefineDelay)}", PatchThresh, OffsetFilt);
        Unused(given.Has(NoDenoise), $" with {NoDenoise}", RegressDerivs);
        Unused(!hasGrid, " where the input is not a volume", SpatialFilt, DespecklePasses, NoRefineDespeckled, PatchThresh, OffsetFilt);
        Unused(settings.Passes == 1, " in a single pass", RefineSignificant, LagMinThresh, LagMaxThresh, SigmaThresh, RefineUpper, RefineLower, NoRefineDespeckled, RefineInclude, RefineExclude);
        Unused(settings.Passes == 1 && !settings.EchoCancel, " in a single pass", LagFlags.RefineType, RefinePrenorm, LagFlags.RefineWeighting, AmpThresh);
    }
}
