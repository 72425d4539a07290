namespace PfmSharp.Cli.Tests.Bids;

/// <summary>Studies as they lie on clusters.</summary>
public sealed class RealWorldStudyTests : IDisposable
{
    private readonly FakeStudy study = new();

    public void Dispose() => study.Dispose();

    [Fact]
    public void Each_session_gets_its_own_row_of_the_participants()
    {
        Array.ForEach(["01", "02"], session => study.Add($"sub-01_ses-{session}_task-rest", "_space-T1w"));
        File.WriteAllText(Path.Join(study.Source, "participants.tsv"), "participant_id\tsession\tage\n01\tses-01\t3\n01\t2\t6\n");
        study.Participant("--no-report", "--command", "pfm").Succeeds();
        study.Group().Succeeds();

        Assert.Equal(["3", "6"], study.GroupTable().Select(row => row["age"]));
    }

    [Fact]
    public void An_output_behind_a_link_keeps_its_runs_and_its_source()
    {
        Assert.SkipWhen(OperatingSystem.IsWindows(), "Links need a privilege on Windows.");
        study.With("01");
        Directory.CreateSymbolicLink(study.Out, Directory.CreateDirectory(Path.Join(study.Folder, "lustre/users/me")).FullName);
        study.Participant("--no-report").Succeeds();

        Assert.DoesNotContain("left out", study.Group().Succeeds().Error);
        Assert.Contains("../../../fmriprep", File.ReadAllText(Path.Join(study.Out, "dataset_description.json")));
        Assert.Contains("group", File.ReadAllLines(Path.Join(study.Out, ".bidsignore")));
    }

    [Fact]
    public void The_index_offers_no_networks_that_are_older_than_a_run()
    {
        string Index() => File.ReadAllText(Path.Join(study.Out, "index.html"));
        study.With("01").Participant("--no-report").Succeeds();
        study.Group("--networks").Succeeds();
        study.Group().Succeeds();
        Assert.Contains("group_networks.tsv", Index());

        study.With("01").Participant("--no-report").Succeeds();
        Assert.Contains("group_networks.tsv", study.Group().Succeeds().Error);
        Assert.DoesNotContain("group_networks.tsv", Index());
    }

    [Fact]
    public void Response_finds_each_runs_events_and_the_group_has_its_peaks()
    {
        study.With("01");
        float[][] truth = Volumes.Read(Path.Join(Path.GetDirectoryName(study.Folder), "made_truth.nii.gz"));
        int voxel = Enumerable.Range(0, truth[0].Length).MaxBy(place => truth.SeriesOf(place).Sum());
        IEnumerable<string> rows = Enumerable.Range(0, truth.Length).Where(scan => truth[scan][voxel] != 0).Select(scan => $"{2 * scan}\t0");
        File.WriteAllLines(study.Input("sub-01_task-rest_events.tsv"), rows.Prepend("onset\tduration"));
        study.Participant("--no-report", "--command", "response").Succeeds();
        study.Group().Succeeds();

        Assert.Contains("_events.tsv", study.Json(FakeStudy.Name("01") + "_desc-response_info.json").GetProperty("settings").ToString());
        Assert.InRange(double.Parse(Assert.Single(study.GroupTable("group_parcels.tsv"))["peak"], null), 4.5, 5.5);
    }

    [Fact]
    public void Slurms_options_are_on_its_command_line_where_they_beat_its_variables()
    {
        Shell.Require("bash");
        study.With("01").Participant("--slurm-script", Path.Join(study.Folder, "job.sh"), "--slurm-option", "account=lab").Succeeds();

        Shell.Run(study.Folder, "bash", "-c", """sbatch() { echo "$*" >>calls; [[ ${*: -1} == task ]] || cat >/dev/null; echo 7; }; export -f sbatch; bash job.sh""").Succeeds();

        Assert.Equal([true, true], File.ReadLines(Path.Join(study.Folder, "calls")).Select(call => call.Contains("--account=lab")));
    }
}
