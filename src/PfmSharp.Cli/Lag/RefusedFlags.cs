namespace PfmSharp.Cli.Lag;

/// <summary>rapidtide options that would change a result or add an output, and that we do not have.</summary>
internal static class RefusedFlags
{
    public static (string Name, string Reason)[] All =>
    [
        .. Each("venousrefine nirs globalpreselect", "of rapidtide's presets there are --denoising, --delaymapping and --CVR."),
        .. Each("fixdelay", "use --initialdelay SECONDS --nodelayfit."),
        .. Each("tincludemask texcludemask tmask", "frames cannot be censored. --timerange and --simcalcrange choose a stretch."),
        .. Each("motpowers motderiv motpos motdelayed nomotderiv confoundpowers noconfoundderiv noconfoundorthogonalize",
            "confounds are always regressed with their first derivatives. Put any other column in --confoundfile."),
        .. Each("pickleft pickleftthresh norefineoffset", "delays are relative to the first probe. See --zeropeak and --nopickleft."),
        .. Each("glmsourcefile", "its name is now --denoisesourcefile."),
        .. Each("glmderivs", "its name is now --regressderivs."),
        .. Each("refinedelay", "delays are refined by default. See --norefinedelay and --sharp."),
        .. Each("savelags savecorrtimes saveintermediatemaps calccoherence cifti histlen nolimitoutput legacyoutput checkpoint",
            "the outputs are chosen by --outputlevel, and their format by the input's."),
        .. Each("psdfilter wiener negativegradient negativegradregressor respdelete cleanrefined dispersioncalc autosync patchshifts territorymap "
            + "skipsighistfit globalpcacomponents numtozero premask premasktissueonly",
            "pfm lag does not have this part of rapidtide."),
    ];

    private static IEnumerable<(string, string)> Each(string names, string reason) => names.Split(' ').Select(name => (name, reason));
}
