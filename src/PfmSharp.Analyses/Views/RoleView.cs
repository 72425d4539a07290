using PfmSharp.Analyses.Results;
using PfmSharp.Analyses.Saved;
using PfmSharp.Core.Voxels;
using PfmSharp.IO.Json;
using PfmSharp.IO.Spaces;

namespace PfmSharp.Analyses.Views;

/// <summary>The view of a method that has none of its own: its activity, maps and tables, over the input.</summary>
internal sealed record RoleView(Method Method, OutputReader Outputs)
{
    private JsonRecord Manifest => Outputs.Manifest;

    /// <summary>That of a result which has just been computed.</summary>
    public static ResultView Of(Result result, JsonRecord manifest)
    {
        Plan plan = result.Plan;
        ResultView view = result.View?.Invoke(manifest) ?? new RoleView(plan.Method, OutputReader.Of(result, manifest, plan.Run.Voxels))
            .Over(plan.Run.Space, plan.Run.Voxels, plan.Run.Load(), plan.Context.Loop());
        return plan.Method.Illustrate?.Invoke(view, OutputReader.Of(result, manifest, view.Voxels)) ?? view;
    }

    /// <param name="space">Of the datasets.</param>
    /// <param name="voxels">The members.</param>
    /// <param name="data">The input; null if it is lost.</param>
    /// <param name="loop">Threads and cancellation.</param>
    public ResultView Over(Space space, int[] voxels, float[][]? data, VoxelLoop loop)
    {
        int scans = Manifest.Whole("frames", 2);
        Activity? activity = Outputs.Named(OutputRole.Activity)
            .Select(name => new Activity(scans, voxels.Length, Outputs.Values(name).Fill))
            .FirstOrDefault();
        MapView[] counts = activity is null ? [] : [MapView.OfCounts(activity.Counts())];
        MapView[] maps = [.. counts, .. Outputs.Named(OutputRole.Map).SelectMany(Maps)];
        Background? background = data is null ? null : Background.Of(data, loop);
        var mean = new MapView("Mean of the input", () => background?.Mean ?? new float[voxels.Length], double.Epsilon);
        return new ResultView(Account.Of(Method, Manifest), space, voxels, scans, Manifest.Positive("tr"))
        {
            Maps = maps.Length > 0 ? maps : [mean],
            Activity = activity,
            Layout = SavedLayout.IsIn(Manifest) ? SavedLayout.Read(Manifest) : null,
            Background = background,
            Traces = data is null ? null : members => new Traces(Gather.From(data, members), null),
            Panels = Method.Illustrate is null ? [.. Tables()] : [],
        };
    }

    private MapView[] Maps(string name)
    {
        string units = Manifest["contents"][name].OptionalText("units") is { } unit ? $" ({unit})" : "";
        MapView[] maps = Outputs.Maps(name, frame => $"{name} {frame + 1}{units}");
        return maps is [var only] ? [only with { Title = name + units }] : maps;
    }

    private IEnumerable<Panel> Tables()
    {
        foreach (string name in Outputs.Named(OutputRole.Events).Concat(Outputs.Named(OutputRole.Table)))
        {
            // The other tables have no line of names.
            if (Manifest["outputs"].Text(name).EndsWith(".tsv", StringComparison.Ordinal) && Outputs.Has(name))
            {
                OutputTable table = Outputs.Table(name);
                double[] onsets = table.Has("onset") ? table.Values("onset") : [];
                yield return new TablePanel(name, table)
                {
                    Caption = Manifest["contents"][name].OptionalText("description") is { } description ? description + "." : "",
                    Link = table.Has("onset") ? row => new RowLink(onsets[row]) : null,
                };
            }
        }
    }
}
