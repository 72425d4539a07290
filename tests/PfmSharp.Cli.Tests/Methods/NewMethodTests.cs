using System.Text.Json;
using PfmSharp.Cli.Messages;
using PfmSharp.Cli.Tests.Bids;
using PfmSharp.Cli.Tests.Datasets;
using PfmSharp.Cli.Tests.Report;

namespace PfmSharp.Cli.Tests.Methods;

/// <summary>The writer, the report and a study serve <see cref="ToyCommand"/>, of which none of them knows.</summary>
public sealed class NewMethodTests(Browser browser) : IClassFixture<Browser>, IDisposable
{
    private readonly Workspace work = new();

    public void Dispose() => work.Dispose();

    [Fact]
    public void It_gets_its_outputs_and_a_manifest()
    {
        string log = Toy("-limit", "1").Error;

        float[][] run = work.Read("run.nii");
        float[] peaks = [.. work.Read("run_mask.nii")[0].Select((inside, voxel) => inside * run.SeriesOf(voxel).Max())];
        Assert.Equal(peaks, work.Read("t_peak.nii")[0]);
        Assert.Equal(["peak", .. peaks.OrderDescending().Take(3).Select(peak => $"{peak}")], File.ReadAllLines(work["t_top_peaks.tsv"]));

        var manifest = JsonElement.Parse(File.ReadAllText(work["t.json"]));
        JsonElement warning = manifest.GetProperty("diagnostics").EnumerateArray().Last();
        Assert.Equal(["pfm toy", "run_mask.nii", "1", "t_peak.nii", "map", "arbitrary"], Array.ConvertAll(
            ["format", "mask", "settings.limit", "outputs.peak", "contents.peak.role", "contents.peak.units"], path => At(manifest, path)));
        Assert.Equal(["run.nii"], manifest.Strings("inputs"));
        Assert.Equal(("high-peaks", $"{peaks.Count(peak => peak > 1)}", "raise -limit"), (At(warning, "code"), At(warning, "count"), At(warning, "remedy")));
        Assert.Contains($"warning: {Assert.Single(manifest.Strings("warnings"))}", log);
        Assert.Contains("doi:10.1002/hbm.21452", Assert.Single(manifest.GetProperty("methods").Strings("references")));
    }

    [Fact]
    public void It_gets_the_same_page_during_the_run_and_after_it()
    {
        Toy("-limit", "1", "-report", work["during.html"]);
        Pfm("report", work["t"]).Succeeds();

        float[] peaks = work.Read("t_peak.nii")[0];
        WrittenPage page = work.Page("t_report.html");
        Assert.Equal(File.ReadAllText(work["during.html"]), File.ReadAllText(work["t_report.html"]));
        Assert.All(page.Places().Zip(page.Map(0)), place => Assert.Equal(peaks[place.First], place.Second, peaks.Max() / short.MaxValue));
        Assert.Contains("raise -limit", page.Warnings);
        Assert.Contains("largest value was taken", page.Methods);
    }

    [Fact]
    public void Its_page_draws_in_a_browser()
    {
        Toy("-report", work["page.html"]);

        browser.Open(work["page.html"]);

        Assert.Empty(browser.Faults);
        Assert.Equal("peak (arbitrary)", browser.Text("#map-title"));
        Assert.Equal((true, true, false), (browser.Shows("#map-plot"), browser.Shows("#series-plot"), browser.Shows("#moment")));
    }

    [Fact]
    public void It_runs_over_a_study_with_BIDS_names_and_a_column_in_the_group_table()
    {
        using FakeStudy study = new FakeStudy().With("01", "02");
        string[] bids = ["bids", study.Source, study.Out];
        Pfm([.. bids, "participant", "--dry-run", "--command", "toy -limit x"]).Fails(2, "--command", "-limit");
        Pfm([.. bids, "participant", "--command", "toy", "--confounds", "motion6"]).Fails(2, "takes no confounds");

        Pfm([.. bids, "participant", "--command", "toy -limit 1"]).Succeeds();
        Pfm([.. bids, "group"]).Succeeds();

        string name = FakeStudy.Name("02");
        string[] endings = ["peak_map.json", "peak_map.nii.gz", "topPeaks_timeseries.json", "topPeaks_timeseries.tsv", "toy_info.json", "toy_report.html"];
        Assert.Equal(endings.Select(ending => study.Output($"{name}_desc-{ending}")), study.Results().Where(path => path.Contains(name)));
        Assert.Equal($"{name}_desc-peak_map.nii.gz", At(study.Json($"{name}_desc-toy_info.json"), "outputs.peak"));
        Assert.Equal("Each voxel's largest value", At(study.Json($"{name}_desc-peak_map.json"), "Description"));

        Dictionary<string, string> row = study.GroupTable()[1];
        float highest = Volumes.Read(study.Output($"{name}_desc-peak_map.nii.gz"))[0].Max();
        Assert.Equal(("toy", "done", $"{highest}"), (row["command"], row["status"], row["highest_peak"]));
        Assert.Contains("raise -limit", row["notes"]);
    }

    private static string At(JsonElement json, string path) => path.Split('.').Aggregate(json, (inner, key) => inner.GetProperty(key)).ToString();

    private static Outcome Pfm(params string[] words)
    {
        using var error = new StringWriter { NewLine = "\n" };
        int code = Application.Run(Commands.Standard.With(new ToyCommand()), words, new Terminal(TextWriter.Null, error, Interactive: false), default);
        return new Outcome(code, "", error.ToString());
    }

    private Outcome Toy(params string[] options) =>
        Pfm(["toy", "-input", work["run.nii"], "-mask", work["run_mask.nii"], "-prefix", work["t"], .. options]).Succeeds();
}
