using PfmSharp.Analyses.Results;
using PfmSharp.Core.Voxels;
using PfmSharp.IO.Json;
using PfmSharp.IO.Spaces;
using PfmSharp.IO.Writing;

namespace PfmSharp.Analyses.Views;

/// <summary>The view of a method that has none of its own: its activity and its first maps, over the input.</summary>
/// <param name="Method">Whose result it is.</param>
/// <param name="Manifest">It tells the roles.</param>
/// <param name="Values">Those of a dataset, by its name, for the members.</param>
internal sealed record RoleView(Method Method, JsonRecord Manifest, Func<string, OutputContent> Values)
{
    private const int MostMaps = 2;

    /// <summary>That of a result which has just been computed.</summary>
    public static ResultView Of(Result result, JsonRecord manifest)
    {
        Plan plan = result.Plan;
        if (result.View is { } own)
        {
            return own(manifest);
        }

        var byRole = new RoleView(plan.Method, manifest, name => result.ValuesOf(plan.Outputs.First(output => output.Name == name))!);
        return byRole.Over(plan.Run.Space, plan.Run.Voxels, plan.Run.Load(), plan.Context.Loop());
    }

    /// <param name="space">Of the datasets.</param>
    /// <param name="voxels">The members.</param>
    /// <param name="data">The input; null if it is lost.</param>
    /// <param name="loop">Threads and cancellation.</param>
    public ResultView Over(Space space, int[] voxels, float[][]? data, VoxelLoop loop)
    {
        int scans = Manifest.Whole("frames", 2);
        Activity? activity = Named(OutputRole.Activity).Select(name => new Activity(scans, voxels.Length, Values(name).Fill)).FirstOrDefault();
        MapView[] counts = activity is null ? [] : [MapView.OfCounts(activity.Counts())];
        string[] names = [.. Named(OutputRole.Map)];
        string[] shown = [.. names.Take(MostMaps - counts.Length)];
        MapView[] maps = [.. counts, .. shown.Select(name => Map(name, voxels.Length))];
        string[] notes = names.Length > shown.Length ? [$"These maps are in the files only: {string.Join(", ", names[shown.Length..])}."] : [];
        Background? background = data is null ? null : Background.Of(data, loop);
        return new ResultView(Account.Of(Method, Manifest) with { Notes = notes }, space, voxels, scans, Manifest.Positive("tr"))
        {
            Maps = maps.Length > 0 ? maps : [new MapView("Mean of the input", background?.Mean ?? new float[voxels.Length], double.Epsilon)],
            Activity = activity,
            Background = background,
            Traces = data is null ? null : members => new Traces(Gather.From(data, members), null),
        };
    }

    private IEnumerable<string> Named(OutputRole role) => Results.Manifest.Named(Manifest, role);

    private MapView Map(string name, int members)
    {
        var values = new float[members];
        Values(name).Fill(0, values);
        string? units = Manifest["contents"][name].OptionalText("units");
        return new MapView(units is null ? name : $"{name} ({units})", values, double.Epsilon);
    }
}
