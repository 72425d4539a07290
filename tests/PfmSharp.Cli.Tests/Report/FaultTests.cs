using PfmSharp.Cli.Tests.Bids;

namespace PfmSharp.Cli.Tests.Report;

/// <summary>What is refused, and what a page says when it must do without something.</summary>
public sealed class FaultTests : IDisposable
{
    private const string Detect = "detect -input @run.nii -mask @run_mask.nii -prefix @d";

    private readonly Workspace work = new();

    public void Dispose() => work.Dispose();

    [Theory]
    [InlineData("-input @run.nii -beta @b.nii")]
    [InlineData(Detect)]
    [InlineData("lag @run.nii @l")]
    public void The_page_is_checked_before_any_solving(string command)
    {
        work.Write("old.html", ["mine"]);
        work.Write("words.tsv", ["onset\tduration", "1\t2", "soon\t2"]);
        work.Write("short.1D", ["0", "0.1"]);
        string[] before = work.Names();
        Outcome[] outcomes =
        [
            work.Pfm($"{command} -report @old.html").Fails(1, "old.html", "-overwrite"),
            work.Pfm($"{command} -report @old.html/page.html").Fails(1, "old.html"),
            work.Pfm($"{command} -report @page.nii").Fails(2, "-report", ".html"),
            work.Pfm($"{command} -events @words.tsv").Fails(2, "-events needs -report"),
            work.Pfm($"{command} -voxel 1,1,1").Fails(2, "-voxel needs -report"),
            work.Pfm($"{command} -report @page.html -voxel 1,1").Fails(2, "-voxel", "three indices"),
            work.Pfm($"{command} -report @page.html -voxel 10,1,1").Fails(1, "'10,1,1'", "not among the analysed voxels"),
            work.Pfm($"{command} -report @page.html -displacement @short.1D").Fails(1, "short.1D", "2 rows", "100 scans"),
            work.Pfm($"{command} -report @page.html -events @none.tsv").Fails(1, "none.tsv"),
            work.Pfm($"{command} -report @page.html -events @words.tsv").Fails(1, "words.tsv", "line 3", "'soon'"),
        ];
        Assert.All(outcomes, outcome => Assert.DoesNotContain("%", outcome.Error));
        Assert.Equal(before, work.Names());
        Assert.Equal(["mine"], File.ReadAllLines(work["old.html"]));
    }

    [Theory]
    [InlineData("-input @run.nii[2..$] -maxiter 4 -beta @x.nii", "x.nii", 2)]
    [InlineData("detect -input @run.nii -mask @run_mask.nii -prefix @x", "x", 0)]
    [InlineData("lag @run.nii @x --numnull 0 --passes 1 --timerange 5 99", "x", 5)]
    public void A_later_page_draws_the_stimulus_and_motion_that_the_run_was_given(string command, string result, int skipped)
    {
        work.Write("task.tsv", ["onset\tduration", "30\t4"]);
        work.Write("fd.1D", Enumerable.Range(0, Workspace.Scans).Select(scan => $"{scan}"));
        work.Pfm($"{command} -events @task.tsv -displacement @fd.1D -report @during.html").Succeeds();
        work.Pfm($"report @{result}").Succeeds();
        Assert.Equal(30, work.Page("x_report.html").Data.GetProperty("trials")[0].GetProperty("onset").GetDouble());
        Assert.Equal(skipped, work.Page("x_report.html").Data.GetProperty("displacement")[0].GetDouble());

        File.Delete(work["task.tsv"]);
        work.Pfm($"report @{result} -overwrite").Succeeds();
        Assert.Contains("shows no stimulus", work.Page("x_report.html").Lacks);
    }

    [Fact]
    public void A_prefix_must_name_one_run()
    {
        work.Pfm("report @d").Fails(1, "d.json", "d_desc-runoptions_info.json", "beta_d_*");
        work.Pfm("report @run.nii").Fails(1, "no run has this prefix");
        work.Pfm(Detect).Succeeds();
        work.Pfm("lag @run.nii @d --numnull 0 --outputlevel min").Succeeds();
        work.Pfm("report @d").Fails(1, "several runs", "d.json", "d_desc-runoptions_info.json");
        work.Pfm("report @d.json").Succeeds();
        work.Pfm("report @d_desc-runoptions_info.json").Fails(1, "d_report.html", "already exists");
        work.Pfm("report @d_desc-runoptions_info.json -overwrite").Succeeds();
        Assert.Contains("wrote no cleaned data", work.Page("d_report.html").Lacks);
    }

    [Fact]
    public void A_prefix_may_be_the_name_of_an_unrelated_file()
    {
        work.Pfm(Detect).Succeeds();
        work.Write("d.txt", ["notes on the run"]);
        work.Pfm("report @d").Succeeds();
    }

    [Theory]
    [InlineData("d_events.tsv", null, null, "d_events.tsv")]
    [InlineData("d_activity.nii", null, null, "d_activity.nii")]
    [InlineData("d_events.tsv", "amplitude", "size", "no column 'amplitude'")]
    [InlineData("d_events.tsv", "probability\n", "probability\n0\t2\t1\t1\t5000\t545\t0\t0\t0\t1\n", "line 2")]
    [InlineData("d_events.tsv", "probability\n", "probability\n0\t2\t1\t1\t0\t545\t0\t0\t0\t1\n", "has changed")]
    [InlineData("d.json", "{", "{{", "not valid JSON")]
    [InlineData("d.json", "\"tr\": 2", "\"tr\": \"2\"", "'tr'")]
    [InlineData("d.json", "\"kernel\"", "\"other\"", "'kernel'")]
    [InlineData("d.json", "\"format_version\": 1", "\"format_version\": 99", "later PfmSharp")]
    public void A_missing_or_damaged_file_is_named(string file, string? text, string? replacement, string message)
    {
        work.Pfm(Detect).Succeeds();
        string whole = File.ReadAllText(work[file]);
        File.Delete(work[file]);
        if (text is not null)
        {
            File.WriteAllText(work[file], whole.Replace(text, replacement));
        }

        work.Pfm("report @d").Fails(1, file, message);
        Assert.DoesNotContain(work.Names(), name => name.Contains("html"));
    }

    [Fact]
    public void Plain_pfm_finds_its_input_in_a_study_that_has_moved()
    {
        using FakeStudy study = new FakeStudy().With("01");
        study.Participant("--command", "pfm -maxiter 4").Succeeds();
        Directory.Move(study.Folder, work["moved"]);

        work.Pfm($"report @moved/out/sub-01/func/{FakeStudy.Name("01")}_desc-pfmBeta_bold.nii.gz -report @page.html").Succeeds();
        Assert.DoesNotContain("no data", work.Page("page.html").Lacks);
        Assert.All(work.Page("page.html").Series(), member => Assert.NotNull(member.Data));
    }

    [Fact]
    public void The_memory_for_the_page_is_asked_for_before_any_solving()
    {
        work.Pfm("simulate -prefix @large.nii -size 30 30 20 -scans 120 -hrf SPMG1").Succeeds();
        Outcome Limited(params string[] words)
        {
            var start = PfmProcess.StartInfo(work.Path, words);
            start.Environment["DOTNET_GCHeapHardLimit"] = "0x4000000";
            return PfmProcess.Run(start);
        }

        string[] fit = ["-input", "large.nii", "-maxiter", "1", "-jobs", "1", "-beta", "b.nii"];
        Assert.DoesNotContain("%", Limited([.. fit, "-report", "page.html"]).Fails(1, "large.nii", "needs about").Error);
        Limited(fit).Succeeds();
        Limited("report", "b.nii").Fails(1, "b.nii", "needs about");
    }

    [Fact]
    public void An_input_that_has_moved_can_be_named()
    {
        work.Pfm(Detect + " -report @during.html").Succeeds();
        File.Move(work["run.nii"], work["moved.nii"]);
        Assert.Contains("name it with -input", work.Pfm("report @d").Succeeds().Error);
        Assert.Contains("run.nii", work.Page("d_report.html").Lacks);
        Assert.Equal(work.Page("during.html").Places(), work.Page("d_report.html").Places());

        work.Pfm("report @d -overwrite -input @moved.nii[1..$]").Fails(1, "99 scans", "100");
        work.Pfm("report @d -overwrite -input @moved.nii").Succeeds();
        Assert.Equal(File.ReadAllText(work["during.html"]), File.ReadAllText(work["d_report.html"]));
    }

    [Fact]
    public void Plain_pfm_shows_its_warnings_and_later_says_what_it_lacks()
    {
        work.Pfm("-input @run.nii -mask @run_mask.nii -nonzeros 9 -maxiter 2 -beta @b.nii -report @during.html").Succeeds();
        Assert.Contains("never reached -nonzeros 9", work.Page("during.html").Warnings);
        work.Pfm("report @b.nii").Succeeds();
        Assert.Contains("never reached -nonzeros 9", work.Page("b_report.html").Warnings);
        Assert.Contains("shows no fit", work.Page("b_report.html").Lacks);

        File.Move(work["b.nii"], work["c.nii"]);
        work.Pfm("report @c.nii").Fails(1, "c.nii", "renamed");
        work.Pfm("-input @run.nii -beta NULL -mean @m.nii").Succeeds();
        work.Pfm("report @m.nii").Fails(1, "-beta NULL");
    }

    [Fact]
    public void The_outputs_of_two_runs_are_never_mixed()
    {
        work.Pfm("-input @run.nii -mask @run_mask.nii -beta @b.nii -fitts @f.nii").Succeeds();
        work.Pfm("-input @run.nii -mask @run_mask.nii -beta @other.nii -fitts @f.nii -nevents 1 -overwrite").Succeeds();
        work.Pfm("report @b.nii").Succeeds();
        Assert.Contains("f.nii: was written by another command", work.Page("b_report.html").Lacks);
        Assert.Null(work.Page("b_report.html").Series()[0].Fit);
    }

    [Fact]
    public void The_events_file_beside_a_BIDS_run_is_found_moved_with_the_scans_and_never_replaced()
    {
        File.Move(work["run.nii"], work["sub-1_task-a_bold.nii"]);
        work.Write("sub-1_task-a_events.tsv", ["onset\tduration", "30\tn/a"]);
        work.Write("sub-1_task-b_events.tsv", ["onset\tduration", "70\t1"]);
        work.Pfm("-input @sub-1_task-a_bold.nii[5..$] -beta NULL -report @cut.html").Succeeds();
        Assert.Equal(10, work.Page("cut.html").Data.GetProperty("start").GetDouble());
        Assert.Equal(30, work.Page("cut.html").Data.GetProperty("trials")[0].GetProperty("onset").GetDouble());
        work.Pfm("-input @sub-1_task-a_bold.nii[0..$(2)] -beta NULL -report @gaps.html").Succeeds();
        Assert.Contains("not drawn", work.Page("gaps.html").Notes);
        work.Pfm("detect -input @sub-1_task-a_bold.nii -prefix @sub-1_task-a -report @page.html -overwrite").Fails(1, "may be the task's timing");

        // Found events drawn as the stimulus would always seem to confirm the result.
        File.Delete(work["sub-1_task-a_events.tsv"]);
        work.Pfm("detect -input @sub-1_task-a_bold.nii -mask @run_mask.nii -prefix @sub-1_task-a").Succeeds();
        Assert.Contains("not a stimulus", work.Pfm("report @sub-1_task-a").Succeeds().Error);
        Assert.Equal(0, work.Page("sub-1_task-a_report.html").Data.GetProperty("trials").GetArrayLength());
    }
}
