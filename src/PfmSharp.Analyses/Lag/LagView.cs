using PfmSharp.Analyses.Views;
using PfmSharp.Core.Lag;
using PfmSharp.Core.Voxels;
using PfmSharp.IO.Json;

namespace PfmSharp.Analyses.Lag;

/// <summary>What a page shows of <c>pfm lag</c>.</summary>
internal static class LagView
{
    /// <summary>In seconds, as a correlation, and in decades of p.</summary>
    private const double DelayResolution = 0.01, StrengthResolution = 0.001, LevelResolution = 0.01;

    private const string Significance = "neglog10p_map";

    public static ResultView Of(JsonRecord manifest, LagOutcome outcome)
    {
        (LagPlan plan, LagResult result, VoxelLoop loop) = (outcome.Plan, outcome.Result, outcome.Plan.Context.Loop());
        int[] voxels = result.Cleaned.Voxels;
        (float[][] source, int[] columns) = result.Cleaned.Source.Take(voxels, loop);
        int scans = source.Length;
        return new ResultView(Describe(manifest), plan.Run.Space, voxels, scans, plan.Inputs.Tr)
        {
            SkippedScans = plan.Inputs.Kept.Start.Value,
            Maps = Maps(manifest, voxels.Length, i => outcome.Peaks[i].Good, i => result.Delays[i], i => outcome.Peaks[i].Height),
            Probe = result.Search.Probe,
            Background = Background.Of(source, loop, columns),
            Traces = members => Gather.Levelled(
                Gather.From(source, Array.ConvertAll(members, member => columns[member])),
                Gather.From(result.Cleaned.FillRemoved, scans, voxels.Length, members, loop)),
        };
    }

    public static MapView[] Maps(JsonRecord manifest, int count, Predicate<int> isGood, Func<int, double> delay, Func<int, double> strength)
    {
        float[] WhereGood(Func<int, double> value) => [.. Enumerable.Range(0, count).Select(member => isGood(member) ? (float)value(member) : float.NaN)];
        (float[] delays, float[] strengths) = (WhereGood(delay), WhereGood(strength));
        return
        [
            new("Delay (s)", () => delays, DelayResolution),
            new($"Strength (peak {LagMethods.Metric(manifest["settings"])})", () => strengths, StrengthResolution),
        ];
    }

    public static Account Describe(JsonRecord manifest)
    {
        string delays = manifest["settings"].Is("norefinedelay") ? "maxtime" : "maxtimerefined";
        string?[] notes =
        [
            $"Delays are those of {delays}, positive for later, and strengths those of maxcorr. Both are drawn only where the peak fit is good.",
            manifest.Whole("first_frame") is > 0 and int first ? $"Scan 0 here is scan {first} of the input." : null,
        ];
        Account account = Account.Of(LagPlan.Lag, manifest, record => LagMethods.Of(record, record.Text("pfm_version")));
        return account with
        {
            Notes = [.. notes.OfType<string>()],
            Facts = manifest.OptionalNumber("significant_percent") is { } percent ? [("have p < 0.05 (by chance 5 %)", $"{percent:0.#} %")] : [],
        };
    }

    /// <summary>A good fit is no finding, since noise has peaks too. So the page opens with the significant delays, where they were tested.</summary>
    public static ResultView Add(ResultView view, OutputReader outputs)
    {
        if (!outputs.Has(Significance))
        {
            return view;
        }

        MapView delays = view.Maps[0];
        float[] levels = outputs.Volume(outputs.Values(Significance), 0);
        float[] significant = [.. delays.Values().Zip(levels, (delay, level) => level > -Math.Log10(0.05) ? delay : float.NaN)];
        MapView map = delays with { Title = "Delay where p < 0.05 (s)", ValueTitle = delays.Title, Values = () => significant, IsOneOfMany = true };
        return view with { Maps = [.. view.Maps, map, new("−log10 p", () => levels, LevelResolution)], FirstMap = view.Maps.Length };
    }
}
