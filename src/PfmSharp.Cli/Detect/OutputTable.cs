using PfmSharp.Core.Detection;
using PfmSharp.Core.Statistics;
using PfmSharp.IO;
using PfmSharp.IO.Binary;
using PfmSharp.IO.Writing;

namespace PfmSharp.Cli.Detect;

/// <summary>A dataset that <c>pfm detect</c> can write, as <c>PREFIX_NAME</c>.</summary>
/// <param name="Name">For <c>-save</c>, the file and the record.</param>
/// <param name="IsTimeSeries">Or else one volume.</param>
/// <param name="Help">What it holds.</param>
/// <param name="Content">Its values, for an echo.</param>
internal sealed record DetectOutput(string Name, bool IsTimeSeries, string Help, Func<Findings, int, OutputContent> Content)
{
    /// <summary>Whether it is written unasked, wherever it applies.</summary>
    public bool Always { get; init; }

    public DenseSeries Dense { get; init; }

    public Predicate<DetectionSettings> Applies { get; init; } = _ => true;

    public bool PerEcho => Dense is not (DenseSeries.None or DenseSeries.S0);
}

/// <summary>What the outputs are made from.</summary>
internal sealed record Findings(DetectionProblem Problem, DetectionResult Result)
{
    public ActivityFrames Frames { get; } = new(Result.Events, Problem.Design.Scans);

    public int Scans => Problem.Design.Scans;

    public OutputContent AtEvents(Func<int, int, float> value) => new(Scans, (scan, frame) => Frames.Fill(scan, frame, value));
}

/// <summary>The datasets of <c>pfm detect</c>. This table drives <c>-save</c>, the help and the writing.</summary>
internal static class OutputTable
{
    public static readonly DetectOutput[] All =
    [
        new("activity", true, "the events: percent change, or for several echoes the change of R2* in 1/s", (found, _) => found.AtEvents(found.Frames.Activity))
        {
            Always = true,
        },
        new("count", false, "the number of events in each voxel", (found, _) => WholeMap("count", found.Result.Events.Select(events => events.Length))) { Always = true },
        new("auc", true, "with -criteria stability: the AUC, from 0 to 1", (found, _) => OutputContent.Frames(found.Result.Auc!))
        {
            Always = true,
            Applies = settings => settings.Rule == SelectionRule.Stability && settings.Stability.Auc is null,
        },
        new("innovation", true, "the steps of the activity from one scan to the next", (found, _) =>
            new(found.Scans, (scan, frame) => found.Frames.FillSteps(scan, frame, found.Problem.Design.Layout.RunAt(scan).Start == scan))),
        Series("fit", DenseSeries.Fit, "the response to the events, in percent; one for each echo, as fit_echo1, ..."),
        Series("baseline", DenseSeries.Baseline, "the fitted drift and confounds, likewise"),
        Series("resid", DenseSeries.Residual, "the data less the fit, the baseline and S0, likewise; 0 at censored scans"),
        Series("S0", DenseSeries.S0, "with -S0 free or sparse: the change of S0, in percent") with { Applies = settings => settings.S0 != S0Model.None },
        new("tstat", true, "each event's t, which is optimistic since the same data chose it", (found, _) => found.AtEvents(found.Frames.T)),
        new("zstat", true, "the same as z", (found, _) =>
            found.AtEvents((voxel, scan) => SignedZ(found.Frames.T(voxel, scan), found.Result.Df[voxel])) with { Statistics = [.. Enumerable.Repeat(Statistic.Z, found.Scans)] }),
        new("df", false, "the degrees of freedom of t", (found, _) => WholeMap("df", found.Result.Df)),
        new("noise", false, "the s.d. of the noise, in the units of the activity", (found, _) => OutputContent.Map("noise", found.Result.Noise)),
        new("ar", false, "its AR(1) coefficient", (found, _) => OutputContent.Map("ar", found.Result.Phi)),
        new("evidence", false, "the penalised log-likelihood ratio of the best events against none", (found, _) => OutputContent.Map("evidence", found.Result.Evidence)),
    ];

    /// <summary>Lines for the help.</summary>
    public static string Describe(bool always) =>
        string.Join('\n', All.Where(output => output.Always == always).Select(output => $"  {(always ? $"P_{output.Name}.EXT" : output.Name),-16}{output.Help}"));

    private static DetectOutput Series(string name, DenseSeries kind, string help) =>
        new(name, true, help, (found, echo) => OutputContent.Frames(found.Result[kind, echo])) { Dense = kind };

    private static OutputContent WholeMap(string label, IEnumerable<int> values) =>
        OutputContent.Map(label, [.. values.Select(value => (float)value)]) with { Type = SampleType.Int32 };

    private static float SignedZ(float t, int df) => (float)Math.CopySign(ZScores.FromT(t, df), t);
}
