using static PfmSharp.Cli.Tests.Bids.FakeStudy;

namespace PfmSharp.Cli.Tests.Bids;

public sealed class ResumingTests : IDisposable
{
    private readonly FakeStudy study = new FakeStudy().With("01", "02");

    public void Dispose() => study.Dispose();

    [Theory]
    [InlineData("bold", "inputs changed")]
    [InlineData("sidecar", "inputs changed")]
    [InlineData("confounds", "inputs changed")]
    [InlineData("mask", "inputs changed")]
    [InlineData("output", "outputs missing or changed")]
    [InlineData("record", "not done yet")]
    public void Only_the_run_that_changed_is_done_again(string changed, string reason)
    {
        study.Participant().Succeeds();
        Action change = changed switch
        {
            "bold" => () => File.Copy(study.Bold("01"), study.Bold("02"), overwrite: true),
            "sidecar" => () => EditInPlace(study.Bold("02").Replace(".nii.gz", ".json"), "at rest", "at work"),
            "confounds" => () => EditInPlace(study.Confounds("02"), "0.1", "0.2"),
            "mask" => () => File.Delete(study.Mask("02")),
            "output" => () => File.Delete(study.Output(Name("02") + "_desc-count_map.nii.gz")),
            _ => () => File.WriteAllText(Path.Join(study.Out, "logs", Name("02") + "_detect.json"), "{\"Format\": 1"),
        };
        change();

        Assert.Equal(["finished", reason], Reasons());
        Assert.Contains("1 run done, 1 skipped, 0 failed", study.Participant().Succeeds().Error);
        Assert.Equal(["finished", "finished"], Reasons());
    }

    [Fact]
    public void A_finished_study_is_left_alone_even_if_touched_and_moved()
    {
        study.Participant().Succeeds();
        DateTime[] written = Array.ConvertAll(study.Results(), File.GetLastWriteTimeUtc);
        File.SetLastWriteTimeUtc(study.Bold("01"), new DateTime(2020, 1, 1));
        Directory.Move(study.Source, study.Source + "-moved");

        Assert.Contains("0 runs done, 2 skipped", Datasets.InProcess.Pfm("bids", study.Source + "-moved", study.Out, "participant", "-jobs", "1").Succeeds().Error);
        Assert.Equal(written, Array.ConvertAll(study.Results(), File.GetLastWriteTimeUtc));
    }

    [Fact]
    public void New_settings_redo_every_run_and_leave_no_stale_output()
    {
        study.Participant("--command", "detect -save ar").Succeeds();
        Assert.Contains(study.Results(), path => path.Contains("_desc-ar_map"));
        Assert.Equal(["finished", "finished"], Reasons("--command", " detect  -save 'ar'", "--confounds", "motion6"));
        Assert.Equal(["settings changed", "settings changed"], Reasons("--command", "detect -save ar", "--confounds", "none"));
        Assert.Equal(["to be overwritten", "to be overwritten"], Reasons("--command", "detect -save ar", "-overwrite"));

        Assert.Contains("2 runs done", study.Participant().Succeeds().Error);
        Assert.DoesNotContain(study.Results(), path => path.Contains("_desc-ar_map"));
    }

    [Fact]
    public void A_file_that_an_option_names_is_an_input_too()
    {
        string response = Path.Join(study.Folder, "my response.1D");
        File.WriteAllText(response, "0\n0.4\n1\n0.6\n0.1\n");
        study.Participant("--command", $"detect -hrf '{response}'").Succeeds();
        EditInPlace(response, "0.4", "0.5");

        Assert.Equal(["inputs changed", "inputs changed"], Reasons("--command", $"detect -hrf '{response}'"));
    }

    [Theory]
    [InlineData("truncated", "_desc-preproc_bold.nii.gz")]
    [InlineData("dangling", "_desc-preproc_bold.nii.gz")]
    [InlineData("no confounds", "has no _desc-confounds_timeseries.tsv")]
    [InlineData("no column", "has no column 'rot_y'")]
    [InlineData("bad sidecar", "_desc-preproc_bold.json")]
    public void A_bad_run_is_named_and_does_not_stop_the_next(string fault, string cause)
    {
        Action spoil = fault switch
        {
            "truncated" => () => File.WriteAllBytes(study.Bold("01"), File.ReadAllBytes(study.Bold("01"))[..9000]),
            "dangling" => () => File.Move(File.CreateSymbolicLink(Path.Join(study.Folder, "link"), "absent").FullName, study.Bold("01"), overwrite: true),
            "no confounds" => () => File.Delete(study.Confounds("01")),
            "no column" => () => EditInPlace(study.Confounds("01"), "rot_y", "rot_w"),
            _ => () => File.WriteAllText(study.Bold("01").Replace(".nii.gz", ".json"), "{"),
        };
        spoil();

        Outcome outcome = study.Participant().Fails(1, "1 run done, 0 skipped, 1 failed: " + Name("01"));
        Assert.Contains(cause, outcome.Error);
        Assert.All(study.Results(), path => Assert.Contains(Name("02"), path));
        study.Group().Succeeds();
        Assert.Equal(["failed", "done"], study.GroupTable().Select(row => row["status"]));

        File.Delete(study.Bold("01"));
        Assert.Contains("1 run done, 1 skipped, 0 failed", study.With("01").Participant().Succeeds().Error);
    }

    [Fact]
    public void A_failure_keeps_the_earlier_outputs()
    {
        study.Participant().Succeeds();
        byte[][] before = Array.ConvertAll(study.Results(), File.ReadAllBytes);

        study.Participant("--confounds", "csf").Fails(1, "2 failed");

        Assert.Equal(before, Array.ConvertAll(study.Results(), File.ReadAllBytes));
        study.Participant("--confounds", "csf", "--dry-run").Fails(1, "2 runs would fail");
    }

    [Fact]
    public void A_run_that_another_process_holds_is_not_touched()
    {
        Directory.CreateDirectory(Path.Join(study.Out, "logs"));
        using var held = new FileStream(Path.Join(study.Out, "logs", Name("01") + "_detect.log"), FileMode.Create, FileAccess.Write, FileShare.None);

        string log = study.Participant().Succeeds().Error;

        Assert.Contains($"{Name("01")} is busy", log);
        Assert.Contains("1 busy, 0 failed", log);
        Assert.All(study.Results(), path => Assert.Contains(Name("02"), path));
    }

    /// <summary>Keeps the size and the time, the worst case for noticing it.</summary>
    private static void EditInPlace(string path, string text, string replacement)
    {
        DateTime time = File.GetLastWriteTimeUtc(path);
        File.WriteAllText(path, File.ReadAllText(path).Replace(text, replacement));
        File.SetLastWriteTimeUtc(path, time);
    }

    private IEnumerable<string> Reasons(params string[] options) => study.Plan(options).Select(line => line[2]);
}
