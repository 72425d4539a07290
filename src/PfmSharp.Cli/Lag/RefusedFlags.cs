namespace PfmSharp.Cli.Lag;

/// <summary>rapidtide options, some of earlier versions, that would change a result or add an output, and that we do not have.</summary>
internal static class RefusedFlags
{
    public static (string Name, string Reason)[] All =>
    [
        .. Each("fixdelay", "use --initialdelay SECONDS --nodelayfit."),
        .. Each("tmask", "its name is now --tincludemask."),
        .. Each("motderiv motpos motdelayed", "motion is regressed with its derivatives. See --nomotderiv and --motpowers."),
        .. Each("glmsourcefile", "its name is now --denoisesourcefile."),
        .. Each("glmderivs", "its name is now --regressderivs."),
        .. Each("globalmaskmethod", "the global mean takes every voxel. See --globalmeaninclude and --dataiszeromean."),
        .. Each("version detailedversion", "see pfm --version."),
        .. Each("simulate", "there is no dry run. Every option is checked before the run is read."),
        .. Each("displayplots", "nothing is drawn on the screen. See -report."),
        .. Each("dpoutput", "images are written in single precision."),
        .. Each("cifti", "CIFTI is recognised from the file, and needs no conversion."),
        .. Each("savelags savecorrtimes", "the lags are the time axis of corrout_info, which its sidecar gives."),
        .. Each("saveintermediatemaps saveresolvemaps", "only the last pass's maps are written. Run again with fewer steps for the others."),
        .. Each("makepseudofile", "add mean_map to lfofilterRemoved_bold, which --outputlevel more writes."),
        .. Each("legacyoutput", "the outputs have rapidtide's present names."),
        .. Each("calccoherence wiener dispersioncalc", "coherence, transfer functions and dispersion are not mapped."),
        .. Each("territorymap territorylabels", "territories are not averaged. The tissue masks give regional means."),
        .. Each("autosync", "the recording is not aligned by itself. Search a wide --searchrange, and give its median delay to --offsettime."),
        .. Each("premask premasktissueonly", "the whole volume is smoothed. Mask the run beforehand, or use --spatialfilt 0."),
        .. Each("preppass sharpenregressor", "the first probe is not rebuilt that way. See --echocancel and --globalpreselect."),
        .. Each("prewhitenregressor", "the probe is not whitened. The default --corrweighting phat whitens the cross-spectrum."),
        .. Each("cleanrefined", "a new probe is the plain combination of the aligned voxels."),
        .. Each("autorespdelete respdelete", "breathing is not notched out of the probe. Narrow --filterfreqs, or see --acfix."),
        .. Each("negativegradient negativegradregressor", "series are not differentiated. Give the derivative as the input or the regressor."),
        .. Each("donotfilterinputdata", "the voxels are filtered as the probe is. See --filterband None."),
        .. Each("refinedelayeachpass", "delays are corrected once, after the last pass. See --sharp."),
        .. Each("sLFOfiltmask", "every analysed voxel is cleaned. Give corrfit_mask as --corrmask to clean only the good fits."),
        .. Each("psdfilter patchshifts skipsighistfit numtozero", "rapidtide 3.2.0 no longer has it either."),
    ];

    private static IEnumerable<(string, string)> Each(string names, string reason) => names.Split(' ').Select(name => (name, reason));
}
