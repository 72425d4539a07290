using PfmSharp.Analyses.Results;
using PfmSharp.Core.Deconvolution;
using PfmSharp.Core.Paths;
using PfmSharp.IO;

namespace PfmSharp.Analyses.Deconvolve;

/// <summary>The methods paragraph of plain <c>pfm</c>.</summary>
internal static class PfmMethods
{
    public static Methods Of(PfmOptions options, string version, double tr)
    {
        bool varies = (options.Response.Volume ?? options.Response.Index) is not null;
        string response = varies ? "a haemodynamic response of its own" : Methods.Response(options.Response.Hrf);
        string path = options.Settings.Algorithm == Algorithm.Lasso ? "LASSO" : "Dantzig selector";
        string regressors = options.Lhs.Length > 0 ? " and further regressors" : "";
        var methods = new Methods();
        return methods
            .Add($"Events were estimated without timing information by Paradigm Free Mapping ({methods.Cite(Citations.Pfm)}), "
                + $"with PfmSharp {version}, which follows AFNI's 3dPFM.")
            .Add(options.Run.Atlas is null ? null : "The data were first averaged within each region of an atlas.")
            .Add($"Each time series (TR {Numbers.Brief(tr)} s) was deconvolved with {response}.")
            .Add($"The regularisation path of the {path} was computed, and {Knot(options.Settings)} was chosen.")
            .Add(options.Settings.Quick ? "To save time, each path was ended once its criterion stood far above its least value so far." : null)
            .Add($"The amplitudes of the chosen events were then estimated by least squares, together with an intercept{regressors}.");
    }

    private static string Knot(DeconvolutionSettings settings) => settings switch
    {
        { Nonzeros: { } df } => $"the first solution with {df} non-zero coefficients",
        { Events: { } events } => $"the first solution with {events} events",
        { MaxDf: { } most } => $"the solution of least {Name(settings.Criterion)} among those with at most {most} degrees of freedom",
        _ => $"the solution of least {Name(settings.Criterion)}",
    };

    private static string Name(CriterionKind criterion) => criterion switch
    {
        CriterionKind.Aic => "AIC",
        CriterionKind.Aicc => "AICc",
        CriterionKind.Mdl => "description length (gMDL)",
        _ => "BIC",
    };
}
