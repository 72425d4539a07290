using System.Buffers.Binary;
using System.IO.Hashing;
using System.Xml.Linq;
using PfmSharp.Cli.Tests.Bids;
using static PfmSharp.Cli.Tests.Report.PageReading;

namespace PfmSharp.Cli.Tests.Report;

/// <summary>What a reader does with a page in a laptop's window: zooming, listing, exporting, searching and sharing.</summary>
public sealed class WorkingTests(Browser browser) : IClassFixture<Browser>, IDisposable
{
    private const string Detect = "detect -input @run.nii -mask @run_mask.nii -prefix @d";

    private readonly Workspace work = new();

    public void Dispose() => work.Dispose();

    [Fact]
    public void The_series_is_what_was_measured_until_the_baseline_is_removed()
    {
        var random = new Random(1);
        work.Write("ramp.1D", Enumerable.Range(0, 100).Select(scan => $"{800 + (4 * scan) + random.NextDouble()}"));
        Open("detect -input @ramp.1D -TR 2 -prefix @d");

        // The ramp runs from 20 % below its mean to 20 % above.
        Assert.InRange(browser.Range("#series-plot").High, 19.8, 25);
        Assert.InRange(browser.Pixel("#series-plot", browser.At("#series-plot", 150, 10.22))[3], 60, 255);
        Assert.StartsWith("measuredfitbaseline", browser.Text("#member-legend"));
        browser.Click("#remove-baseline");
        Assert.InRange(browser.Range("#series-plot").High, 0.03, 0.2);
        Assert.StartsWith("measured less baseline", browser.Text("#member-legend"));
    }

    [Fact]
    public void Runs_censored_scans_and_motion_are_marked_beside_the_map_within_the_window()
    {
        work.Write("starts.1D", ["0", "50"]);
        work.Write("keep.1D", Enumerable.Range(0, Workspace.Scans).Select(scan => scan == 20 ? "0" : "1"));
        IEnumerable<string> rows = Enumerable.Range(1, 99).Select(scan => $"{Math.Sin(scan)}\t{(scan == 20 ? 1.7 : 0.1)}");
        work.Write("confounds.tsv", ["wave\tframewise_displacement", "0\tn/a", .. rows]);
        Open(Detect + " -concat @starts.1D -censor @keep.1D -LHS @confounds.tsv[wave]");
        browser.Click("#motion-plot", browser.At("#motion-plot", 41));

        Assert.EndsWith("This scan was left out. FD 1.7 mm.", browser.Text("#moment-hint"));
        Assert.Equal("scans left outstart of a run", browser.Text("#trial-legend"));
        browser.Click("#far-on");
        foreach (string plot in (string[])["#overview-plot", "#series-plot", "#detail-plot"])
        {
            Assert.Equal([true, true, false], ((int[])[41, 100, 121]).Select(seconds => browser.Pixel(plot, browser.At(plot, seconds))[3] > 40));
        }

        string Bottom(string id) => $"document.getElementById('{id}').getBoundingClientRect().bottom + scrollY";
        Assert.InRange(browser.Run($"Math.max({Bottom("series-plot")}, {Bottom("moment-plot")})").GetDouble(), 0, Browser.Height);
        Assert.Equal(Browser.Width, browser.Run("document.documentElement.scrollWidth").GetInt32());
    }

    [Theory]
    [InlineData("-input @run.nii[3..$] -model block", "Amplitude (%)")]
    [InlineData("-input @e1.nii @e2.nii @e3.nii -TE 15 30 45", "ΔR2* (1/s)")]
    public void A_voxels_events_are_listed_as_in_the_table(string options, string amplitude)
    {
        work.WriteEchoes();
        work.Write("run.json", ["""{ "StartTime": 0.5, "SliceTiming": [0.1, 1, 0.2, 1.2, 0.4, 1.4, 0.6, 1.6] }"""]);
        Open($"detect {options} -mask @run_mask.nii -prefix @d");

        string voxel = browser.Value("#finder");
        string[][] rows = browser.Rows("#member-events");
        string[][] table = [.. File.ReadLines(work["d_events.tsv"]).Select(line => line.Split('\t')).Where(row => string.Join(' ', row[6..9]) == voxel)];
        Assert.Equal(["Onset (s)", "Duration (s)", amplitude, "t", "Scan"], rows[0]);
        Assert.Equal(
            table.SelectMany(row => row[..5]).Select(Number),
            rows[1..].SelectMany(row => row).Select(Number),
            (a, b) => Math.Abs(a - b) <= 5e-4 * Math.Abs(a));
        double largest = table.Select(row => Number(row[3])).MaxBy(Math.Abs) * (options.Contains("-TE") ? -1 : 1);
        Assert.Contains($"Largest t: {largest}. ".Replace('-', '−'), browser.Text("#member-values"));
        browser.Click("#member-events tbody tr:last-child");
        Assert.EndsWith($"(scan {table[^1][4]})", browser.Text("#moment-title"));
    }

    [Fact]
    public void A_long_run_is_zoomed_and_panned_in_all_plots_and_a_click_finds_the_peak()
    {
        work.Pfm("simulate -prefix @long.nii -size 6 6 4 -scans 1452 -regions 1 -hrf SPMG1").Succeeds();
        Open("-input @long.nii -hrf SPMG1 -maxiter 6 -beta @b.nii");
        int[] counts = Array.ConvertAll(work.Read("b.nii"), frame => frame.Count(value => value != 0));
        int peak = Array.IndexOf(counts, counts.Max());
        string[] plots = ["#overview-plot", "#series-plot", "#detail-plot", "#carpet-plots canvas"];
        void Shows(double from, double to) => Assert.All(plots.Select(browser.Range), range =>
            Assert.True(Math.Abs(range.Left - from) < 1 && Math.Abs(range.Right - to) < 1, $"{range}"));

        browser.Type("#time", "0");
        browser.Click("#overview-plot", browser.At("#overview-plot", (2 * peak) + (peak < 700 ? 16 : -16)));
        Assert.Equal($"{2 * peak}", browser.Value("#time"));

        browser.Drag("#series-plot", browser.At("#series-plot", 1000), browser.At("#series-plot", 1200));
        Shows(1000, 1200);
        browser.Drag("#overview-plot", browser.At("#overview-plot", 1150), browser.At("#overview-plot", 1050), Browser.Shift);
        Shows(1100, 1300);
        browser.Type("#time", "2000");
        Shows(1901, 2101);
        browser.Click("#zoom-in");
        Shows(1951, 2051);
        browser.Click("#zoom-all");
        Shows(0, 2904);
    }

    [Fact]
    public void The_keys_move_in_space_and_time_and_the_address_keeps_the_place()
    {
        Open(Detect + " -voxel 4,5,3");
        browser.Type("#time", "41");
        browser.Run("document.getElementById('map-plot').focus()");
        Array.ForEach([("ArrowRight", 39), ("ArrowUp", 38), ("ArrowUp", 38), ("PageUp", 33)], key => browser.Press(key.Item1, key.Item2));
        Assert.Equal(("5 7 4", "40"), (browser.Value("#finder"), browser.Value("#time")));

        browser.Run("document.getElementById('series-plot').focus()");
        browser.Press("ArrowRight", 39, Browser.Shift);
        browser.Press("PageDown", 34);
        browser.Press("+", 187);
        browser.Click("#remove-baseline");
        Assert.Equal("#voxel=5,7,4&t=110&zoom=55.5,155.5&baseline=removed", browser.Run("location.hash").GetString());

        string Seen() => $"{browser.Text("#member-title")} {browser.Text("#moment-title")} {browser.Range("#series-plot")}";
        string before = Seen();
        browser.Open(work["page.html"], browser.Run("location.hash").GetString());
        Assert.Equal(before, Seen());
        browser.Open(work["page.html"], "#voxel=99,x&t=soon&zoom=9,1&map=7");
        Assert.Equal("4 5 3", browser.Value("#finder"));
        browser.Type("#time", "900");
        Assert.Equal("Give a time from 0 to 198 s.", browser.Run("document.getElementById('time').validationMessage").GetString());
    }

    [Fact]
    public void Each_figure_is_saved_with_its_title_axes_and_legend_and_without_the_cursor()
    {
        const string Cursor = "#cc79a7";
        work.Write("trials.tsv", ["onset\tduration\ttrial_type", "20\t30\t<left> & more"]);
        Open(Detect + " -events @trials.tsv");
        (string Id, string[] Words)[] figures =
        [
            ("overview", ["Time (s)", "Active voxels", "signal rises", "<left> & more"]),
            ("member", ["Time (s)", "Signal change (%)", "measured", "Stimulus"]),
            ("carpet", ["Time (s)", "Events"]),
            ("moment", ["Amplitude (%)", "L", "R"]),
            ("map", ["z = −8"]),
            ("histogram", ["Voxels", "Number of events"]),
        ];
        foreach ((string id, string[] words) in figures)
        {
            var svg = XDocument.Load(browser.Download($"#{id} .svg", work[id]));
            string[] texts = [.. svg.Descendants().Where(node => node.Name.LocalName == "text").Select(node => node.Value)];
            Assert.Empty(words.Append(browser.Text($"#{id} h2")).Except(texts));
            Assert.DoesNotContain(Cursor, svg.ToString());
        }

        byte[] png = File.ReadAllBytes(browser.Download("#member .png", work["png"]));
        Assert.InRange(BinaryPrimitives.ReadInt32BigEndian(png.AsSpan(16)), 2800, 3200);
        Assert.Equal(384, BinaryPrimitives.ReadInt32BigEndian(png.AsSpan(41)) * 0.0254, 0.1);
        Assert.Equal(Crc32.HashToUInt32(png.AsSpan(37, 13)), BinaryPrimitives.ReadUInt32BigEndian(png.AsSpan(50)));

        // A printer drops backgrounds, but not borders.
        browser.Emulate("print");
        Assert.Equal("rgb(213, 94, 0)", browser.Run("getComputedStyle(document.querySelector('#overview-legend i')).borderTopColor").GetString());
        Assert.False(browser.Shows("#member .svg"));
    }

    [Fact]
    public void Regions_are_found_by_any_part_of_their_names_which_stay_distinct_when_cut()
    {
        string[] names = [.. from side in (string[])["LH", "RH"] from number in (int[])[12, 1] select $"7Networks_{side}_DorsAttn_Posterior_{number}"];
        work.Write("regions.tsv", [string.Join('\t', names), .. work.Read("run.nii").Select(frame => string.Join('\t', frame[544..548]))]);
        Open("-input @regions.tsv -TR 2 -beta NULL -voxel 7networks_rh_dorsattn_posterior_12");

        Assert.Equal(names[2], browser.Text("#member-title"));
        Assert.Equal(["L…n_Posterior_12", "L…tn_Posterior_1", "R…n_Posterior_12", "R…tn_Posterior_1"], browser.Labels("#map-plot")[^4..]);
        browser.Type("#finder", "rh posterior 1");
        Assert.Equal((names[3], "Match 1 of 2; Enter shows the next."), (browser.Text("#member-title"), browser.Text("#matches")));
        browser.Press("Enter", 13);
        Assert.Equal(names[2], browser.Text("#member-title"));
    }

    [Fact]
    public void A_file_that_was_cut_short_says_so()
    {
        Open(Detect);
        Assert.False(browser.Shows("#cut"));
        string whole = File.ReadAllText(work["page.html"]);
        foreach (int length in (int[])[whole.Length / 2, whole.Length - 1000])
        {
            File.WriteAllText(work["short.html"], whole[..length]);
            browser.Visit(work["short.html"]);
            Assert.True(browser.Shows("#cut"));
        }
    }

    [Fact]
    public void A_studys_index_counts_runs_fits_the_window_and_is_linked_from_each_report()
    {
        const string Subject = "NDARINV0123456789ABCDEFGHIJKLMNOPQRSTUVWXYZ";
        using FakeStudy study = new FakeStudy().With(Subject);
        File.Delete(study.Mask(Subject));
        study.Participant().Succeeds();
        study.Participant("--command", "lag --passes 1 --numnull 0").Succeeds();
        study.Group().Succeeds();

        browser.Open(study.Output($"{FakeStudy.Name(Subject)}_desc-lag_report.html"));
        Assert.Contains("has no _desc-brain_mask", browser.Text("#warnings"));
        Assert.True(browser.Shows("#motion-plot"));
        Assert.Equal(Browser.Address(Path.Join(study.Out, "index.html")), browser.Run("document.querySelector('#study a').href").GetString());

        browser.Visit(Path.Join(study.Out, "index.html"));
        browser.Screenshot("index");
        Assert.Equal(("1 run: 1 done; 0 outliers", "log"), (browser.Text("h1"), browser.Text("a[href$=log]")));
        Assert.EndsWith("_desc-detectEventRate_map.nii.gz", browser.Text("a[href$=gz]"));
        Assert.Equal(Browser.Width, browser.Run("document.documentElement.scrollWidth").GetInt32());
    }

    private void Open(string command)
    {
        work.Pfm(command + " -report @page.html").Succeeds();
        browser.Open(work["page.html"]);
    }
}
