using PfmSharp.Analyses.Results;
using PfmSharp.Core.Deconvolution;
using PfmSharp.Core.Statistics;
using PfmSharp.IO;
using PfmSharp.IO.Writing;

namespace PfmSharp.Analyses.Deconvolve;

[Flags]
internal enum OutputTraits
{
    None = 0,
    TimeSeries = 1,
    NeedsLhs = 2,

    /// <summary>A t, an F or their degrees of freedom, which the set of z scores leaves out.</summary>
    RawStatistic = 4,
    OnlyByName = 8,
}

/// <summary>One output of plain <c>pfm</c>.</summary>
internal sealed record PfmOutput(string Name, OutputTraits Traits, Extras Needs, string Help, Func<Contents, OutputContent> Content)
{
    /// <summary>Its <c>desc</c> in a study, where the other commands have a resid and a mean too.</summary>
    public string Label => "pfm" + string.Concat(Array.ConvertAll(Name.Split('_'), word => char.ToUpperInvariant(word[0]) + word[1..]));

    public bool Is(OutputTraits trait) => (Traits & trait) != 0;

    public Output Declare()
    {
        OutputRole role = Is(OutputTraits.TimeSeries) ? OutputRole.Series : OutputRole.Map;
        string description = $"The {Setting.Named(Name)} output of pfm. {Help}";
        return new Output<Contents>(Name, Name == PfmOutputs.Beta ? OutputRole.Activity : role, description, found => Content(found)) { Label = Label };
    }
}

/// <summary>Every output, declared once for its flag, its help, what the solver must keep, and how it is written.</summary>
internal static class PfmOutputs
{
    public const string Beta = "beta";

    private const OutputTraits Plain = OutputTraits.None, Series = OutputTraits.TimeSeries;

    private const OutputTraits Lhs = OutputTraits.NeedsLhs, Raw = OutputTraits.RawStatistic;

    private static readonly string LhsSetting = Setting.Named("LHS");

    public static readonly PfmOutput[] All =
    [
        new(Beta, Series, Extras.None, "The events' amplitudes at their scans. Always written unless NULL, by default as PFM.",
            c => c.Events(0)),
        new("betafitts", Series, Extras.Fit, "The events' part of the fit, with those before the first scan.", c => c.Fit(FitParts.Events)),
        new("fitts", Series, Extras.Fit, "The whole fit.", c => c.Fit(FitParts.Whole)),
        new("resid", Series, Extras.Fit, "The input less the whole fit.", c => c.Fit(FitParts.Residual)),
        new("mean", Plain, Extras.None, "The intercept.", c => Contents.Map("mean", v => c.Fits[v].Intercept)),
        new("LHSest", Lhs, Extras.Fit, $"The coefficient of each {LhsSetting} column.",
            c => c.PerLhs("Coef", (column, v) => c.Result.LhsCoefficients[column][v])),
        new("LHSfitts", Series | Lhs, Extras.Fit, $"The {LhsSetting} columns' part of the fit.", c => c.Fit(FitParts.Lhs)),
        new("lambda", Plain, Extras.None, "The lambda of the chosen knot; for dantzig, as in 3dPFM, of the knot before it.",
            c => Contents.Map("lambda", v => c.Fits[v].Lambda)),
        new("costs", Plain, Extras.Costs,
            $"The cost of each knot from 0 to maxiter-1. With {Setting.Named("nonzeros")} or {Setting.Named("nevents")} Q, 2Q volumes of zeros.",
            c => c.Costs()),
        new("Tstats_beta", Series | Raw, Extras.EventT, "The t of each event.", c => c.Events(c.Result.TChannel, c.CommonT(c.EventDf))),
        new("Tdf_beta", Raw, Extras.None, "Its degrees of freedom.", c => Contents.Map("Tdf_beta", v => c.EventDf(v))),
        new("Z_Tstats_beta", Series, Extras.EventZ, "The unsigned z with the same two-sided p.",
            c => c.Events(c.Result.ZChannel, Statistic.Z)),
        new("Fstats_beta", Raw, Extras.Summary, "The F of adding the events to the intercept.", c => c.F("Fstats_beta", s => s.Events)),
        new("Fdf_beta", Raw, Extras.Summary, "Its two degrees of freedom.", c => c.FDf("Fdf_beta", s => s.Events)),
        new("Z_Fstats_beta", Plain, Extras.Summary, "The z whose upper tail is half its p.", c => c.FZ("Z_Fstats_beta", s => s.Events)),
        new("Tstats_LHS", Lhs | Raw, Extras.LhsT, $"The t of each {LhsSetting} column.",
            c => c.PerLhs("Tstat", (column, v) => c.Result.LhsT[column][v], c.CommonT(c.LhsDf))),
        new("Tdf_LHS", Lhs | Raw, Extras.None, "Its degrees of freedom.", c => Contents.Map("Tdf_LHS", v => c.LhsDf(v))),
        new("Z_Tstats_LHS", Lhs, Extras.LhsT, "The unsigned z with the same two-sided p.",
            c => c.PerLhs("Zscore", (column, v) => ZScores.FromT(c.Result.LhsT[column][v], c.LhsDf(v)), Statistic.Z)),
        new("Fstats_LHS", Lhs | Raw, Extras.Summary, $"The F of adding the {LhsSetting} columns to the intercept and the events.",
            c => c.F("Fstats_LHS", s => s.Lhs)),
        new("Fdf_LHS", Lhs | Raw, Extras.Summary, "Its two degrees of freedom.", c => c.FDf("Fdf_LHS", s => s.Lhs)),
        new("Z_Fstats_LHS", Lhs, Extras.Summary, "The z whose upper tail is half its p.", c => c.FZ("Z_Fstats_LHS", s => s.Lhs)),
        new("Fstats_full", Raw, Extras.Summary, $"The F of the events and {LhsSetting} together against the intercept.",
            c => c.F("Fstats_full", s => s.Full)),
        new("Fdf_full", Raw, Extras.Summary, "Its two degrees of freedom.", c => c.FDf("Fdf_full", s => s.Full)),
        new("Z_Fstats_full", Plain, Extras.Summary, "The z whose upper tail is half its p.", c => c.FZ("Z_Fstats_full", s => s.Full)),
        new("R2_full", Plain, Extras.Summary, "The share of the variance that the whole fit explains.",
            c => Contents.Map("R2_full", v => c.Result.Summaries[v].R2)),
        new("R2adj_full", Plain, Extras.Summary, "The same, adjusted for the degrees of freedom.",
            c => Contents.Map("R2adj_full", v => c.Result.Summaries[v].AdjustedR2)),
        new("cond", OutputTraits.OnlyByName, Extras.Condition, "The condition number of each voxel's final design, capped at 1e16.",
            c => Contents.Map("cond", v => c.Result.Conditions[v])),
    ];
}
