using static PfmSharp.Cli.Tests.Report.PageReading;

namespace PfmSharp.Cli.Tests.Report;

/// <summary>What each method adds to its page, during the run and from its files.</summary>
public sealed class PanelTests(Browser browser) : IClassFixture<Browser>, IDisposable
{
    private const string Detect = "detect -input @clear.nii -mask @clear_mask.nii -moments -prefix @d";

    private readonly Workspace work = Simulated();

    public void Dispose() => work.Dispose();

    [Fact]
    public void A_moment_leads_to_its_time_map_and_peak_and_the_neural_estimate_is_that_of_the_file()
    {
        Open(Detect, "d");
        Dictionary<string, string>[] moments = Table("d_moments.tsv");
        Dictionary<string, string> last = moments[^1];
        Assert.Equal(moments.Length + 1, browser.Rows("#panel-0").Length);
        browser.Click("#panel-0 tbody tr:last-child");
        Assert.Equal($"{last["i"]} {last["j"]} {last["k"]}", browser.Value("#finder"));
        Assert.Equal($"Moment {moments.Length}, at {last["onset"]} s", browser.Text("#map-title"));
        Assert.InRange(Number(last["onset"]) - Number(browser.Value("#time")), 0, 1.99);
        Assert.Contains("moments +", browser.Labels("#lanes-plot"));

        float[][] neural = work.Read("d_neural.nii");
        Assert.All(work.Page("page.html").Series(), member =>
            Assert.Equal(neural.Select(frame => (double)frame[member.Place]), member.Neural.Values, (a, b) => Math.Abs(a - b) <= member.Neural.Step));

        // Where there is only noise, the estimate must not look large.
        StoredMember idle = work.Page("page.html").Series().Where(member => member.Listed.Length == 0)
            .MinBy(member => member.Neural.Values.Max(Math.Abs));
        browser.Type("#finder", Indices(idle.Place));
        Assert.InRange(idle.Neural.Values.Max(Math.Abs) / browser.Range("#detail-plot").High, 0, 0.3);
        browser.Choose("#moment-kind", "neural");
        Assert.StartsWith("Neural estimate at ", browser.Text("#moment-title"));
        Assert.Contains("scaled to percent change", browser.Text("#decisions"));
    }

    [Fact]
    public void One_negative_t_among_many_does_not_pass_for_a_weak_positive_one()
    {
        // One series in sixty falls.
        var random = new Random(1);
        double Value(int scan, int series) => 1000 + random.NextDouble() + ((series == 0 ? -9 : 9) * Math.Exp(-Math.Pow(scan - 20 - series, 2) / 2));
        work.Write("slab.1D",
        [
            "# <AFNI_3D_dataset", "# ni_dimen = \"10,6,1\"", "# ni_timestep = \"2\"", "# >",
            .. Enumerable.Range(0, 60).Select(series => string.Join(' ', Enumerable.Range(0, 100).Select(scan => Value(scan, series)))),
        ]);
        Open("detect -input @slab.1D -nopool -prefix @d", "d");

        Assert.Equal(1, work.Page("page.html").Map(1).Count(t => t < 0));
        Assert.Contains(browser.Labels("#map-plot"), label => label.StartsWith('−'));
    }

    [Fact]
    public void Trials_show_their_verdicts_and_keep_their_colours()
    {
        work.Pfm(Detect).Succeeds();
        string[] onsets = [.. Table("d_moments.tsv").Select(moment => moment["onset"])];
        work.Write("trials.tsv", ["onset\tduration\ttrial_type", $"{onsets[0]}\t0\tleft", $"{onsets[1]}\t0\tright"]);
        Open("compare @d -events @trials.tsv -prefix @c", "c");

        Dictionary<string, string>[] trials = Table("c_trials.tsv");
        Assert.Contains($"trials detected{trials.Count(trial => trial["detected"] == "1")} of 2", browser.Text("#facts"));
        Assert.Equal(Table("c_unexplained.tsv").Length + 1, browser.Rows("#panel-2").Length);
        browser.Click("#panel-0 tbody tr:last-child");
        Assert.Equal("Agreement with right", browser.Text("#map-title"));
        Assert.EndsWith("Stimulus: right.", browser.Text("#moment-hint"));

        string Colour(string swatch) => browser.Run($"document.querySelector('{swatch} i').style.borderColor").GetString();
        Assert.Equal(Colour("#trial-legend span:nth-child(3)"), Colour("#panel-1 .legend span:nth-child(2)"));
    }

    [Fact]
    public void A_row_of_the_networks_leads_to_its_map()
    {
        work.Pfm(Detect).Succeeds();
        Open("networks -input @d -k 2 -prefix @n", "n");

        Assert.Equal(2, browser.Run("document.querySelectorAll('#panel-0 canvas').length").GetInt32());
        Assert.Contains("Network 2", browser.Labels("#panel-0 canvas:last-of-type"));
        browser.Click("#panel-5 tbody tr:last-child");
        Assert.Equal("Network 2", browser.Text("#map-title"));
        Assert.False(browser.Shows("#clock"));

        work.Write("n_runs.tsv", ["something else"]);
        work.Pfm("report @n -overwrite").Fails(1, "n_runs.tsv", "has no column");
    }

    [Fact]
    public void A_regions_row_leads_to_its_response_and_a_voxel_without_an_estimate_has_no_peak()
    {
        // The count of events labels a parcel of active voxels.
        work.Pfm("detect -input @clear.nii -mask @clear_mask.nii -prefix @d").Succeeds();
        Open("response -input @clear.nii -mask @clear_mask.nii -parcels @d_count.nii -prefix @r", "r");

        (int row, Dictionary<string, string> region) = Table("r_responses.tsv").Index().Last(one => one.Item["status"] == "estimated");
        browser.Click($"#panel-1 tbody tr:nth-child({row + 1})");
        Assert.Equal(Number(region["peak"]), Number(browser.Text("#member-values").Split(' ')[4].TrimEnd('.')), 0.006);
        Assert.EndsWith("canonicallabel_4", browser.Text("#panel-0 .legend"));

        float[] peaks = work.Read("r_peak.nii")[0];
        int idle = work.Page("page.html").Places().First(place => peaks[place] == 0);
        browser.Type("#finder", Indices(idle));
        Assert.Equal("No estimate.", browser.Text("#member-values"));
        Assert.EndsWith("canonical", browser.Text("#panel-0 .legend"));
    }

    [Fact]
    public void Lag_gives_the_significant_share_and_opens_with_those_delays()
    {
        work.WriteDelayed("delayed.1D", 12);
        var random = new Random(2);
        string Noise() => string.Join(' ', Enumerable.Range(0, 12).Select(_ => 1000 + random.NextDouble()));
        work.Write("half.1D", [.. File.ReadAllLines(work["delayed.1D"]).Select(line => $"{line} {Noise()}")]);
        work.Pfm("lag @half.1D @l -TR 1 --passes 1 -report @page.html").Succeeds();
        browser.Open(work["page.html"]);

        int significant = work.Page("page.html").Map(2).Count(double.IsFinite);
        Assert.InRange(significant, 12, 15);
        Assert.EndsWith($"have p < 0.05 (by chance 5 %){100.0 * significant / 24:0.#} %", browser.Text("#facts"));
        Assert.Equal("Delay where p < 0.05 (s)", browser.Text("#map-title"));
    }

    private static string Indices(int place) => $"{place % Workspace.Nx} {place / Workspace.Nx % Workspace.Ny} {place / Workspace.Nx / Workspace.Ny}";

    private static Workspace Simulated()
    {
        var made = new Workspace();
        string size = $"{Workspace.Nx} {Workspace.Ny} {Workspace.Nz}";
        made.Pfm($"simulate -prefix @clear.nii -size {size} -scans 150 -regions 2 -nevents 4 -amplitude 6 -hrf SPMG1").Succeeds();
        return made;
    }

    /// <summary>The page from the files is the one that the run wrote.</summary>
    private void Open(string command, string prefix)
    {
        work.Pfm(command + " -report @page.html").Succeeds();
        work.Pfm($"report @{prefix}").Succeeds();
        Assert.Equal(File.ReadAllText(work["page.html"]), File.ReadAllText(work[$"{prefix}_report.html"]));
        browser.Open(work["page.html"]);
        browser.Screenshot(command.Split(' ')[0]);
    }

    private Dictionary<string, string>[] Table(string name)
    {
        string[][] rows = [.. File.ReadLines(work[name]).Select(line => line.Split('\t'))];
        return [.. rows[1..].Select(row => rows[0].Zip(row).ToDictionary())];
    }
}
