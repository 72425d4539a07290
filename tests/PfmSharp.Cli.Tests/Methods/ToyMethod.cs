using PfmSharp.Analyses;
using PfmSharp.Analyses.Inputs;
using PfmSharp.Analyses.Results;
using PfmSharp.Cli.CommandLine;
using PfmSharp.Cli.Methods;
using PfmSharp.Cli.Report;
using PfmSharp.Core.Diagnostics;
using PfmSharp.IO.Json;
using PfmSharp.IO.Writing;

namespace PfmSharp.Cli.Tests.Methods;

/// <summary>A whole method, as small as one can be: it maps each voxel's largest value, and counts those above a limit.</summary>
internal sealed class ToyCommand : MethodCommand
{
    private static readonly Flag<double> Limit = Flag.Number("-limit", "X", Bounds.Positive(), "Warn of peaks above this.").Or(1e9);

    public override string Name => "toy";

    public override Method Method => ToyPlan.Toy;

    public override CommandSpec Spec => new()
    {
        Name = Name,
        Summary = "Map each voxel's largest value.",
        Usage = "-input DSET -prefix P [options]",
        Description = "An example.",
        Groups = [new("Options", RunFlags.Input, RunFlags.Mask, RunFlags.Tr, RunFlags.Prefix, Limit, CommonFlags.Overwrite), ReportFlags.Group],
        Run = Execute,
    };

    public override AnalysisOptions Options(Arguments given) => new ToyOptions(RunFlags.Request(given), given.Get(Limit));
}

internal sealed record ToyOptions(RunRequest Run, double Limit) : AnalysisOptions
{
    public override Plan Prepare(AnalysisContext context) => new ToyPlan(this, context);
}

internal sealed class ToyPlan(ToyOptions options, AnalysisContext context) : Plan(Toy, context, Run.Open(context, options.Run))
{
    private static readonly Measure Highest = new("highest_peak", "The largest value of the run", LeastGap: 1);

    public static Method Toy { get; } = new("toy", "Largest values") { Measures = [Highest] };

    public override IReadOnlyList<Output> Outputs { get; } =
    [
        new Output<float[]>("peak", OutputRole.Map, "Each voxel's largest value", peaks => OutputContent.Map("peak", peaks)) { Units = "arbitrary" },
        new Output<float[]>("top_peaks", OutputRole.Table, "The three largest", peaks => new TableContent(table =>
        {
            table.Row("peak");
            peaks.OrderDescending().Take(3).ToList().ForEach(peak => table.Number(peak).EndRow());
        })),
    ];

    public override Cost Cost => Run.CostOfCopies(1);

    protected override Result Compute()
    {
        float[][] frames = Run.Load();
        float[] peaks = [.. Enumerable.Range(0, Run.Count).Select(voxel => frames.Max(frame => frame[voxel]))];
        if (peaks.Count(peak => peak > options.Limit) is > 0 and int high)
        {
            Context.Warn("high-peaks", $"{Words.Count(high, "peak")} above the limit", $"raise {Setting.Named("limit")}", high);
        }

        var methods = new Analyses.Results.Methods();
        methods.Add($"Each voxel's largest value was taken, unlike in {methods.Cite(Citations.Pfm)}.");
        return Result.Of(this, peaks, "peaks found", methods) with
        {
            Record = new Fields { ["settings"] = new Fields { ["limit"] = options.Limit } },
            Measures = () => new() { [Highest] = peaks.Max() },
        };
    }
}
