using System.Text.Json;
using PfmSharp.Analyses.Views;
using PfmSharp.Cli.Report.Page;
using PfmSharp.Cli.Tests.Datasets;
using PfmSharp.Core.Voxels;
using PfmSharp.IO.Spaces;

namespace PfmSharp.Cli.Tests.Report;

/// <summary>Pages in a real browser, under a real mouse.</summary>
public sealed class ClickingTests(Browser browser) : IClassFixture<Browser>, IDisposable
{
    private const string Detect = "detect -input @run.nii -mask @run_mask.nii -prefix @d -report @page.html";

    private readonly Workspace work = new();

    public void Dispose() => work.Dispose();

    [Fact]
    public void A_clicked_voxel_and_moment_show_what_the_files_hold()
    {
        Open(Detect);
        (float[][] activity, float[] counts) = (work.Read("d_activity.nii"), work.Read("d_count.nii")[0]);
        int[] inside = work.Page("page.html").Places();
        int[] low = [.. Enumerable.Range(0, 3).Select(axis => inside.Min(voxel => Indices(voxel)[axis]))];
        int[] high = [.. Enumerable.Range(0, 3).Select(axis => inside.Max(voxel => Indices(voxel)[axis]))];
        (double, double) Point(string canvas, int voxel) => InTile(
            canvas,
            $"z = {(16 * Indices(voxel)[2]) - 56}".Replace('-', '−'),
            (Indices(voxel)[0] - low[0] + 0.5) / (high[0] - low[0] + 1),
            (high[1] - Indices(voxel)[1] + 0.5) / (high[1] - low[1] + 1));

        browser.Click("#through");
        foreach (int voxel in (int[])[inside.First(place => activity.SeriesOf(place).Max() > 1), inside.Last(place => activity.SeriesOf(place).Max() > 1)])
        {
            int scan = Array.IndexOf(activity.SeriesOf(voxel), activity.SeriesOf(voxel).Max());
            browser.Click("#map-plot", Point("#map-plot", voxel));
            browser.Type("#time", $"{2 * scan}");
            browser.Click("#member-title");

            Assert.StartsWith($"Voxel {string.Join(' ', Indices(voxel))}, at ", browser.Text("#member-title"));
            Assert.StartsWith($"Number of events: {counts[voxel]}. Largest t: ", browser.Text("#member-values"));
            Assert.EndsWith($". Amplitude at {2 * scan} s: {activity[scan][voxel]:G4}.", browser.Text("#member-values"));
            Assert.Equal($"Active at {2 * scan} s (scan {scan})", browser.Text("#moment-title"));
            (int rising, int falling) = (activity[scan].Count(value => value > 0), activity[scan].Count(value => value < 0));
            Assert.StartsWith($"The signal rises in {rising} and falls in {falling} ", browser.Text("#moment-hint"));
            int[] active = browser.Pixel("#moment-plot", Point("#moment-plot", voxel));
            int elsewhere = inside.First(place => activity[scan][place] == 0 && Indices(place)[2] != Indices(voxel)[2]);
            int[] idle = browser.Pixel("#moment-plot", Point("#moment-plot", elsewhere));
            Assert.True(active[0] > active[2] + 50 && idle[0] == idle[2] && idle[0] > 30, $"{string.Join(',', active)} and {string.Join(',', idle)}");

            browser.Press("ArrowRight", 39);
            Assert.Contains($"(scan {scan + 1})", browser.Text("#moment-title"));
        }

        browser.Click("#carpet-plots canvas", (AtScan("#carpet-plots canvas", 7).X, 124));
        Assert.Equal(("Number of events: 0.", "Active at 14 s (scan 7)"), (browser.Text("#member-values"), browser.Text("#moment-title")));
        browser.Type("#finder", string.Join(' ', Indices(inside[3])));
        Assert.StartsWith($"Voxel {string.Join(' ', Indices(inside[3]))},", browser.Text("#member-title"));
        browser.Click("#copy");
        Assert.Contains("doi:10.1002/hbm.21452", browser.Run("getSelection().toString()").GetString());
        Assert.Equal([Browser.Address(work["page.html"])], browser.Requests);
    }

    [Fact]
    public void The_stimulus_lies_behind_the_curves_at_its_times()
    {
        work.Write("trials.tsv", ["onset\tduration\ttrial_type", "20\t30\tleft", "120\t20\tright", "170\t0\tleft", "900\t5\tlate"]);
        Open(Detect + " -events @trials.tsv");
        browser.Screenshot("stimulus");
        foreach (string plot in (string[])["#overview-plot", "#series-plot"])
        {
            // The top row of the plotting area lies above all curves.
            int[] scans = [9, 11, 24, 26, 65, 72];
            Assert.Equal([false, true, true, false, true, false], scans.Select(scan => browser.Pixel(plot, (AtScan(plot, scan).X, 3))[3] > 0));
            Assert.Equal(byte.MaxValue, browser.Pixel(plot, (AtScan(plot, 15).X, 8))[3]);
        }

        Assert.Equal("Stimulusleftright", browser.Text("#trial-legend"));
        Assert.Contains("1 fell outside", browser.Text("#notes"));
        browser.Type("#time", "130");
        Assert.EndsWith("Stimulus: right.", browser.Text("#moment-hint"));
    }

    [Fact]
    public void Delays_are_drawn_with_the_left_on_the_left_however_the_file_is_stored()
    {
        work.WriteDelayedVolume();
        Open("lag @moving.1D @l --nothresh --numnull 0 -report @page.html");
        browser.Screenshot("lag");
        browser.Click("#map-plot", InTile("#map-plot", "z = 8", 0.5 / 6, 0.5 / 6));

        Assert.Equal("Voxel 5 0 2, at −10, 10, 8 mm", browser.Text("#member-title"));
        (float delay, float strength) = (work.Read("l_desc-maxtimerefined_map.1D")[0][77], work.Read("l_desc-maxcorr_map.1D")[0][77]);
        Assert.Equal($"Delay (s): {delay:0.##}. Strength (peak correlation): {strength:0.###}.".Replace('-', '−'), browser.Text("#member-values"));
    }

    [Theory]
    [InlineData("pfm", "-input @run.nii -mask @run_mask.nii -beta NULL", "Voxel")]
    [InlineData("echoes", "detect -input @e1.nii @e2.nii @e3.nii -TE 15 30 45 -mask @run_mask.nii -censor @keep.1D -prefix @d", "Voxel")]
    [InlineData("nothing", "-input @run.nii -maxdf 0 -beta NULL", "Voxel")]
    [InlineData("surface", "detect -input @fit.func.gii -prefix @d", "Vertex")]
    [InlineData("atlas", "detect -input @run.nii -atlas @count.nii -prefix @d", "label_")]
    [InlineData("text", "lag @delayed.1D @l -TR 1 --numnull 0", "Series")]
    [InlineData("flat", "-input @flat.1D -TR 1 -beta NULL", "Series")]
    [InlineData("one", "-input @delayed.1D[0] -TR 1 -beta NULL", "Series")]
    public void Each_kind_of_result_gets_the_plots_that_apply(string kind, string command, string member)
    {
        work.WriteDelayed("delayed.1D", 12);
        work.Write("keep.1D", Enumerable.Range(0, Workspace.Scans).Select(scan => scan is >= 40 and < 45 ? "0" : "1"));
        work.Write("flat.1D", Enumerable.Repeat("1 2", 30));
        Prepare(kind);
        Open(command + " -report @page.html");
        browser.Screenshot(kind);

        Assert.StartsWith(member, browser.Text("#member-title"));
        Assert.Equal(
            (member == "Voxel", kind is not ("one" or "flat"), kind != "one"),
            (browser.Shows("#plane"), browser.Shows("#carpet"), browser.Shows("#map")));
        Assert.Equal(0, browser.Run("""
            [...document.querySelectorAll('canvas')].filter(canvas => canvas.checkVisibility()
                && new Set(new Uint32Array(canvas.getContext('2d').getImageData(0, 0, canvas.width, canvas.height).data.buffer)).size < 10).length
            """).GetInt32());
        if (kind is "text" or "atlas")
        {
            browser.Click("#map-plot", (78, 50));
            Assert.Equal(kind == "text" ? "Series 0" : "label_1", browser.Text("#member-title"));
        }
    }

    [Fact]
    public void A_page_without_its_input_still_shows_the_events()
    {
        work.Pfm(Detect).Succeeds();
        File.Delete(work["run.nii"]);
        Open("report @d -report @page.html -overwrite");
        browser.Screenshot("lost");
        Assert.True(browser.Shows("#lacks") && browser.Shows("#detail-plot"));
        Assert.StartsWith("response to the eventsevents", browser.Text("#member-legend"));
    }

    [Fact]
    public void Names_and_labels_stay_text_and_the_page_asks_for_nothing()
    {
        Assert.SkipWhen(OperatingSystem.IsWindows(), "Windows allows no such file names.");
        const string Name = "<img src=x onerror=window.hit=1> & {{script}} 'q' <!--", Label = "</script><script>window.hit=1</script><img src=y>";
        float[][] run = work.Read("run.nii");
        work.Write(Name + ".tsv", [$"{Label}\tflat", .. run.Select(frame => $"{frame[545]}\t1")]);
        work.Write(Name + "_trials.tsv", ["onset\tduration\ttrial_type", $"0\t200\t{Label}"]);
        string[] words =
        [
            "-input", work[Name + ".tsv"], "-TR", "2", "-beta", work[Name + "_beta.tsv"],
            "-events", work[Name + "_trials.tsv"], "-report", work[Name + ".html"],
        ];
        InProcess.Pfm(words).Succeeds();
        InProcess.Pfm("report", work[Name + "_beta.tsv"], "-events", work[Name + "_trials.tsv"], "-report", work["later.html"]).Succeeds();

        foreach (string page in (string[])[work[Name + ".html"], work["later.html"]])
        {
            browser.Open(page);
            browser.Click("#map-plot", (100, 50));
            Assert.Equal((Name + ".tsv", Label, "Stimulus" + Label), (browser.Text("#input"), browser.Text("#member-title"), browser.Text("#trial-legend")));
            Assert.Equal("pfm " + Cli.CommandLine.ShellWords.Join(words), browser.Text("#command"));
            Assert.Contains(Name, browser.Text("#notes"));
            Assert.Equal("undefined 0 2", browser.Run("`${window.hit} ${document.images.length} ${document.scripts.length}`").GetString());
            Assert.Equal([Browser.Address(page)], browser.Requests);
        }

        // Had the escaping failed, the page's policy would still have stopped a script.
        browser.Run("document.body.append(Object.assign(document.createElement('script'), { text: 'window.hit = 1' }))");
        Assert.Equal("undefined", browser.Run("`${window.hit}`").GetString());
    }

    [Fact]
    public void A_page_keeps_to_its_budget_and_says_what_it_left_out()
    {
        const int Count = 8000, Scans = 100, Budget = 300_000;
        var (random, loop) = (new Random(1), new VoxelLoop(1));
        float[][] noise = Array.ConvertAll(new int[Scans], _ => Array.ConvertAll(new int[Count], _ => random.NextSingle() - 0.5f));
        var activity = new Activity(Scans, Count, (scan, frame) => noise[scan].CopyTo(frame));
        var grid = new VolumeSpace(20, 20, 20, Affine.Diagonal(2, 2, 2));
        var model = new ResultView(new Account("Noise", "noise", "pfm", [], new()), grid, [.. Enumerable.Range(0, Count)], Scans, 2)
        {
            Maps = [MapView.OfCounts(activity.Counts())],
            Activity = activity,
            Traces = members => new Traces(Gather.From(noise, members), Gather.From(noise, members)),
        };
        using (var file = new StreamWriter(work["page.html"]))
        {
            ReportPage.Write(file, new PageContent(model, new Timeline(0)) { Named = [7999] }, loop, Budget);
        }

        WrittenPage page = work.Page("page.html");
        Assert.InRange(page.Data.GetRawText().Length, Budget / 4, Budget);
        Assert.InRange(new FileInfo(work["page.html"]).Length - Budget + PageData.Budget, 0, 15_000_000);
        Assert.Contains($"holds the series of {page.Series().Count} of the 8,000 voxels", page.Notes);
        Assert.Contains("only the largest", page.Notes);

        int absent = Enumerable.Range(0, 20).Except(page.Series().Select(member => member.Place)).First();
        browser.Open(work["page.html"]);
        Assert.Equal(("Voxel 19 19 19", false), (browser.Text("#member-title")[..14], browser.Shows("#member-stand-in")));
        Assert.True(browser.Shows("#abridged"));
        browser.Type("#finder", $"{absent} 0 0");
        Assert.True(browser.Shows("#member-stand-in"));
        Assert.StartsWith($"The page holds no series for voxel {absent} 0 0; pfm report -voxel {absent},0,0 ", browser.Text("#member-stand-in"));
    }

    private static int[] Indices(int voxel) => [voxel % Workspace.Nx, voxel / Workspace.Nx % Workspace.Ny, voxel / Workspace.Nx / Workspace.Ny];

    private void Prepare(string kind)
    {
        if (kind == "echoes")
        {
            work.WriteEchoes();
        }
        else if (kind == "surface")
        {
            work.Pfm("-input @run.nii -beta NULL -fitts @fit.func.gii").Succeeds();
        }
        else if (kind == "atlas")
        {
            work.Pfm("detect -input @run.nii -mask @run_mask.nii -prefix @first").Succeeds();
            File.Move(work["first_count.nii"], work["count.nii"]);
        }
    }

    private void Open(string command)
    {
        work.Pfm(command).Succeeds();
        browser.Open(work["page.html"]);
    }

    private (double X, double Y) AtScan(string plot, int scan)
    {
        double[] area = browser.Run($"JSON.parse(`[${{document.querySelector('{plot}').dataset.area}}]`)").Deserialize<double[]>();
        return (area[0] + ((area[2] - area[0]) * (scan + 0.5) / Workspace.Scans), (area[1] + area[3]) / 2);
    }

    /// <summary>The point at these shares of a slice's width and height.</summary>
    private (double X, double Y) InTile(string canvas, string label, double across, double down)
    {
        JsonElement tile = browser.Run($"JSON.parse(document.querySelector('{canvas}').dataset.tiles).find(tile => tile.label === '{label}')");
        double Of(string name) => tile.GetProperty(name).GetDouble();
        return (Of("x") + (across * Of("width")), Of("y") + (down * Of("height")));
    }
}
