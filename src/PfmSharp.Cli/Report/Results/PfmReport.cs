using PfmSharp.Cli.CommandLine;
using PfmSharp.Cli.Datasets;
using PfmSharp.Cli.Pfm;
using PfmSharp.Core.Deconvolution;
using PfmSharp.Core.Voxels;
using PfmSharp.IO;

namespace PfmSharp.Cli.Report.Results;

/// <summary>What a page shows of plain <c>pfm</c>.</summary>
internal static class PfmReport
{
    /// <summary>The result needs <see cref="Extras.Fit"/>.</summary>
    public static ReportModel Of(CommandContext context, Run run, DeconvolutionResult result)
    {
        (float[][] frames, VoxelLoop loop) = (result.Problem.Frames, context.Loop());
        var activity = new Activity(frames.Length, run.Count, (scan, frame) => result.EventFrame(scan, 0, frame), loop);
        Account account = Describe(context.Arguments, context.CommandLine, CommandContext.Version, run.Tr, context.Log.Warnings);
        return new ReportModel(account, run.Space, run.Voxels, frames.Length, run.Tr)
        {
            Maps = [ReportMap.OfCounts(activity.Counts())],
            Activity = activity,
            Background = Background.Of(frames),
            Traces = members => new Traces(
                Gather.From(frames, members), Gather.From((scan, frame) => FitFrames.Fill(result, FitParts.Whole, scan, frame), frames.Length, run.Count, members, loop)),
        };
    }

    public static Account Describe(Arguments given, string command, string version, double tr, IReadOnlyList<string> warnings)
    {
        string response = given.Has(PfmFlags.HrfVolume) || given.Has(PfmFlags.HrfIndex) ? "a haemodynamic response of its own" : Methods.Response(given.Text(PfmFlags.Hrf) ?? "GAM");
        string knot = given.Text(PfmFlags.Nonzeros) is { } df ? $"the first solution with {df} non-zero coefficients"
            : given.Text(PfmFlags.Events) is { } events ? $"the first solution with {events} events"
            : $"the solution of least {given.Text(PfmFlags.Criteria) switch { "aic" => "AIC", "aicc" => "AICc", "mdl" => "description length (gMDL)", _ => "BIC" }}"
                + (given.Text(PfmFlags.MaxDf) is { } most ? $" among those with at most {most} degrees of freedom" : "");
        var methods = Methods.Of(
            $"Events were estimated without timing information by Paradigm Free Mapping ({Citations.Pfm}), with PfmSharp {version}, which follows AFNI's 3dPFM.",
            given.Has(RunFlags.Atlas) ? "The data were first averaged within each region of an atlas." : null,
            $"Each time series (TR {Numbers.Brief(tr)} s) was deconvolved with {response}.",
            $"The regularisation path of the {(given.Text(PfmFlags.Algorithm) == "lasso" ? "LASSO" : "Dantzig selector")} was computed, and {knot} was chosen.",
            $"The amplitudes of the chosen events were then estimated by least squares, together with an intercept{(given.Has(RunFlags.Lhs) ? " and further regressors" : "")}.");
        return new Account("Paradigm Free Mapping", Path.GetFileName(given.RequiredText(RunFlags.Input)), command, warnings, methods);
    }
}
