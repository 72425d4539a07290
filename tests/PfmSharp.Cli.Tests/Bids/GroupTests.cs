using System.Globalization;
using System.Text.RegularExpressions;
using static PfmSharp.Cli.Tests.Bids.FakeStudy;

namespace PfmSharp.Cli.Tests.Bids;

public sealed class GroupTests : IDisposable
{
    private readonly FakeStudy study = new();

    private string Page => File.ReadAllText(Path.Join(study.Out, "index.html"));

    public void Dispose() => study.Dispose();

    [Fact]
    public void Each_runs_events_are_found_in_the_raw_study_and_its_trials_are_joined()
    {
        study.With("01", "02");
        File.WriteAllText(Path.Join(study.Folder, "task-rest_events.tsv"), "onset\tduration\n20\t0\n60\t0\n");
        Directory.CreateDirectory(Path.Join(study.Folder, "sub-01", "func"));
        Directory.CreateDirectory(Path.Join(study.Folder, "sub-02", "func"));
        File.WriteAllText(Path.Join(study.Folder, "sub-02", "func", "sub-02_task-rest_events.tsv"), "onset\tduration\trt\n30\t0\t0.4\n");
        study.Participant("--command", $"detect -task -criteria bic -parcels '{study.Mask("01")}'", "--no-report").Succeeds();
        study.Group().Succeeds();

        Assert.Equal(
            ["sub-01 20 n/a", "sub-01 60 n/a", "sub-02 30 0.4"],
            study.GroupTable("group_trials.tsv").Select(row => $"{row["participant_id"]} {row["onset"]} {row["rt"]}"));
    }

    [Fact]
    public void The_table_has_each_runs_figures_and_marks_the_one_that_moved()
    {
        study.With("01", "02", "04").Add("sub-03_task-rest", "_space-T1w", displacement: 0.4);
        study.Participant().Succeeds();
        study.Group().Succeeds();

        var rows = study.GroupTable();
        Assert.Equal(["sub-01", "sub-02", "sub-03", "sub-04"], rows.Select(row => row["participant_id"]));
        Assert.Equal([false, false, true, false], rows.Select(row => row["outlier"].Contains("mean_fd")));
        Assert.Contains("<td class=\"number outlier\">0.403</td>", Page);

        double Figure(string column) => double.Parse(rows[2][column], CultureInfo.InvariantCulture);
        int inMask = Volumes.Read(study.Mask("03"))[0].Count(value => value != 0);
        int flagged = Volumes.Read(study.Output(Name("03") + "_desc-count_map.nii.gz"))[0].Count(value => value != 0);
        Assert.Equal((80, 2, inMask), (Figure("scans"), Figure("tr"), Figure("voxels")));
        Assert.Equal(100.0 * flagged / inMask, Figure("active_voxels_percent"), 1e-4);
        Assert.Equal(((40 * 0.6) + (39 * 0.2)) / 79, Figure("mean_fd"), 1e-6);
    }

    [Fact]
    public void Runs_that_are_missing_or_outdated_show_no_figures()
    {
        study.With("01", "02", "03").Participant("--participant-label", "01", "02").Succeeds();
        study.With("02").Group().Succeeds();

        Assert.Equal([("done", "80"), ("outdated", "n/a"), ("missing", "n/a")], study.GroupTable().Select(row => (row["status"], row["scans"])));
        study.Group("--confounds", "none").Succeeds();
        Assert.Equal("outdated", study.GroupTable()[0]["status"]);
    }

    [Fact]
    public void Each_command_gets_its_rows_and_columns()
    {
        study.With("01").Participant().Succeeds();
        study.Participant("--command", "lag --passes 1").Succeeds();
        study.Group().Succeeds();

        Assert.Equal(
            [("detect", "done", false, true), ("lag", "done", true, false)],
            study.GroupTable().Select(row => (row["command"], row["status"], row["active_voxels_percent"] == "n/a", row["good_fits_percent"] == "n/a")));
    }

    [Fact]
    public void Names_stay_text_and_every_link_leads_to_a_file()
    {
        study.With("<b>#1 & \"2\"").Participant().Succeeds();
        study.Group().Succeeds();

        Assert.DoesNotContain("<b>", Page);
        Assert.Contains("sub-&lt;b&gt;#1 &amp; &quot;2&quot;_task-rest", Page);
        string[] links = [.. Regex.Matches(Page, "href=\"([^\"#]*)\"").Select(link => Uri.UnescapeDataString(link.Groups[1].Value))];
        Assert.Equal([".tsv", ".html", ".log", ".tsv", ".tsv", ".gz", ".gz"], links.Select(Path.GetExtension));
        Assert.All(links, link => Assert.True(File.Exists(Path.Join(study.Out, link)), link));
    }
}
