using System.Text.Json;
using PfmSharp.Cli.Tests.Datasets;
using static PfmSharp.Cli.Tests.Bids.FakeStudy;

namespace PfmSharp.Cli.Tests.Bids;

public sealed class ParticipantTests : IDisposable
{
    private readonly FakeStudy study = new();

    public void Dispose() => study.Dispose();

    [Theory]
    [InlineData("detect -alpha 0.01", "detect -input BOLD -mask MASK -LHS MOTION -alpha 0.01 -prefix OWN", "_activity", "activity_bold")]
    [InlineData("pfm -algorithm lasso -criteria aicc -fitts yes", "-input BOLD -mask MASK -LHS MOTION -algorithm lasso -criteria aicc -beta NULL -fitts OWN.nii.gz", "", "pfmFitts_bold")]
    [InlineData("lag --passes 1", "lag BOLD OWN -mask MASK --confoundfile MOTION --passes 1", "_desc-maxtime_map", "maxtime_map")]
    public void A_run_gets_the_values_of_its_own_command_line(string command, string byHand, string ownEnding, string derivative)
    {
        study.With("01", "02").Participant("--command", command).Succeeds();

        string own = Path.Join(study.Folder, "own");
        InProcess.Pfm([.. byHand.Split(' ').Select(word => word switch
        {
            "BOLD" => study.Bold("02"),
            "MASK" => study.Mask("02"),
            "MOTION" => $"{study.Confounds("02")}[{Motion6}]",
            _ => word.Replace("OWN", own),
        })]).Succeeds();
        float[][] expected = Volumes.Read($"{own}{ownEnding}.nii.gz");
        Assert.Contains(expected, frame => frame.Any(value => value != 0));
        Assert.Equal(expected, Volumes.Read(study.Output($"{Name("02")}_desc-{derivative}.nii.gz")));
    }

    [Fact]
    public void Outputs_are_derivatives_with_sidecars()
    {
        study.With("01").Participant("--command", "detect -save all").Succeeds();

        var description = JsonElement.Parse(File.ReadAllText(Path.Join(study.Out, "dataset_description.json")));
        Assert.Equal("derivative", description.GetProperty("DatasetType").GetString());
        Assert.Equal("PfmSharp", description.GetProperty("GeneratedBy")[0].GetProperty("Name").GetString());
        Assert.All(study.Results(), path => Assert.Matches($"^{Name("01")}_desc-[a-zA-Z0-9]+_[a-z]+\\.[a-z.]+$", Path.GetFileName(path)));
        Assert.All(study.Results().Where(path => Path.GetExtension(path) is ".gz" or ".tsv"), path => Assert.True(File.Exists(IO.Names.Extensions.Stem(path) + ".json"), path));

        var sidecar = study.Json(Name("01") + "_desc-activity_bold.json");
        Assert.Equal(2, sidecar.GetProperty("RepetitionTime").GetDouble());
        Assert.Equal("at rest", sidecar.GetProperty("TaskName").GetString());
        string link = Path.Join(study.Out, description.GetProperty("DatasetLinks").GetProperty("preprocessed").GetString());
        Assert.Equal([study.Bold("01"), study.Mask("01"), study.Confounds("01")], sidecar.Strings("Sources").Select(uri => Path.GetFullPath(Path.Join(link, uri.Split(':')[2]))));

        var record = study.Json(Name("01") + "_desc-detect_info.json");
        Assert.All(record.GetProperty("outputs").EnumerateObject(), output => Assert.Contains(study.Output(output.Value.GetString()), study.Results()));
        Assert.Equal(study.Bold("01"), Path.GetFullPath(record.Strings("inputs")[0], Path.GetDirectoryName(study.Output(Name("01")))));
    }

    [Fact]
    public void The_three_commands_share_a_folder_without_a_clash()
    {
        string[] commands = ["detect -save all", "pfm -outALL yes", "lag --outputlevel max --passes 2"];
        study.With("01");
        Array.ForEach(commands, command => study.Participant("--command", command).Succeeds());

        int recorded = Directory.GetFiles(Path.Join(study.Out, "logs"), "*.json").Sum(path => JsonElement.Parse(File.ReadAllText(path)).GetProperty("Outputs").GetPropertyCount());
        Assert.Equal(recorded, study.Results().DistinctBy(path => path.ToUpperInvariant()).Count());
    }

    [Theory]
    [InlineData("detect", "detect_info.json")]
    [InlineData("pfm", "pfmBeta_bold.nii.gz")]
    [InlineData("lag --passes 1", "runoptions_info.json")]
    public void A_report_that_was_left_out_can_be_made_from_the_derivatives(string command, string file)
    {
        study.With("01").Participant("--command", command, "--no-report").Succeeds();
        Assert.DoesNotContain(study.Results(), path => Path.GetExtension(path) == ".html");

        InProcess.Pfm("report", study.Output($"{Name("01")}_desc-{file}")).Succeeds();

        Assert.Single(study.Results(), path => Path.GetExtension(path) == ".html");
    }

    [Fact]
    public void Echoes_are_analysed_together_with_their_times()
    {
        Array.ForEach([1, 2, 3], echo => study.Add("sub-01_task-rest", echo: echo));
        study.Participant("--command", "detect -save fit").Succeeds();

        Assert.Equal([0.015, 0.03, 0.045], study.Json("sub-01_task-rest_desc-detect_info.json").Numbers("echo_times"), (a, b) => Math.Abs(a - b) < 1e-12);
        Assert.True(File.Exists(study.Output("sub-01_task-rest_desc-fitEcho3_bold.nii.gz")));
        Assert.Equal(["sub-01_task-rest_echo-1", "sub-01_task-rest_echo-2", "sub-01_task-rest_echo-3"], study.Plan("--command", "lag").Select(line => line[1]));
    }

    [Theory]
    [InlineData("detect", "activity_bold")]
    [InlineData("pfm", "pfmBeta_bold")]
    [InlineData("lag --passes 1", "lfofilterCleaned_bold")]
    public void A_surface_run_stays_a_surface(string command, string output)
    {
        study.Add("sub-01_task-rest", "_hemi-L_space-fsaverage5", extension: ".func.gii");
        study.Participant("--command", command).Succeeds();

        Assert.Equal(80, Volumes.Read(study.Output($"sub-01_task-rest_hemi-L_space-fsaverage5_desc-{output}.func.gii")).Length);
    }

    [Theory]
    [InlineData("detect", "activity")]
    [InlineData("pfm", "pfmBeta")]
    public void An_atlas_gives_tables(string command, string output)
    {
        study.With("01").Participant("--command", $"{command} -atlas '{study.Mask("01")}'").Succeeds();

        Assert.Single(Volumes.Read(study.Output($"{Name("01")}_desc-{output}_timeseries.tsv"))[0]);
    }

    [Theory]
    [InlineData("", "0 1 2 3")]
    [InlineData("--participant-label sub-02", "3")]
    [InlineData("--participant_label 01 02 --task rest", "0 1 3")]
    [InlineData("--session-label b", "2")]
    [InlineData("--space T1w", "1 2")]
    [InlineData("--space MNI152NLin6Asym:res-2 native", "0 3")]
    public void Filters_choose_the_runs_and_a_dry_run_writes_nothing(string filters, string chosen)
    {
        (string Run, string Space)[] runs =
        [
            ("sub-01_ses-a_task-rest_run-1", "_space-MNI152NLin6Asym_res-2"), ("sub-01_ses-a_task-rest_run-1", "_space-T1w"),
            ("sub-01_ses-b_task-motor", "_space-T1w"), ("sub-02_task-rest", ""),
        ];
        Array.ForEach(runs, run => study.Add(run.Run, run.Space));
        File.WriteAllText(study.Input("sub-02_task-rest_desc-smoothAROMAnonaggr_bold.nii.gz"), "");

        string[][] plan = study.Plan(filters.Split(' ', StringSplitOptions.RemoveEmptyEntries));

        Assert.Equal(chosen.Split(' ').Select(int.Parse).Select(index => runs[index].Run + runs[index].Space), plan.Select(line => line[1]));
        Assert.All(plan, line => Assert.Contains($"-mask {study.Input(line[1])}_desc-brain_mask.nii.gz", line[3]));
        Assert.All(plan, line => Assert.Contains(line[1].Split("_space")[0] + "_desc-confounds_timeseries.tsv", line[3]));
        Assert.False(Path.Exists(study.Out));
    }

    [Theory]
    [InlineData("none", 0, null)]
    [InlineData("motion6", 6, "rot_z")]
    [InlineData("motion24", 24, "rot_z_derivative1_power2")]
    [InlineData("acompcor", 6, "cosine00")]
    [InlineData("motion6 trans_x non_steady_state* global_signal", 7, "global_signal")]
    [InlineData("cosine00,a_comp_cor_*", 8, "a_comp_cor_06")]
    public void Confounds_are_sets_names_and_patterns(string confounds, int count, string? last)
    {
        study.With("01").Participant(["--confounds", .. confounds.Split(' ')]).Succeeds();

        string[] fitted = study.Json(Name("01") + "_desc-detect_info.json").Strings("regressors");
        Assert.Equal((count, last), (fitted.Length, fitted.LastOrDefault()));
    }

    [Theory]
    [InlineData(1, "--participant-label 3 matches no run", "--participant-label", "3")]
    [InlineData(1, "Found: rest", "--task", "motor")]
    [InlineData(1, "Found: T1w", "--space", "MNI")]
    [InlineData(2, "one of detect, response, lag, pfm", "--command", "hrf")]
    [InlineData(2, "-alpha takes a number", "--command", "detect -alpha 7")]
    [InlineData(2, "-prefix cannot be given", "--command", "detect -prefix x")]
    [InlineData(2, "'-beta yes'", "--command", "pfm -beta x")]
    [InlineData(2, "not closed", "--command", "detect -hrf 'GAM")]
    [InlineData(2, "none cannot be used", "--confounds", "none", "trans_x")]
    [InlineData(2, "needs --slurm", "--slurm-tasks", "2")]
    [InlineData(2, "line break", "--slurm", "--slurm-option", "comment=a\nb")]
    [InlineData(2, "decided by pfm bids", "--slurm", "--slurm-option", "array=1-2")]
    public void A_wrong_option_is_refused_before_any_work(int code, string message, params string[] options)
    {
        study.With("01").Participant(options).Fails(code, message);

        Assert.False(Path.Exists(study.Out));
    }

    [Fact]
    public void Wrong_folders_are_refused()
    {
        study.With("01");
        InProcess.Pfm("bids", study.Out, study.Source, "participant").Fails(1, "no such folder");
        InProcess.Pfm("bids", study.Source, study.Source + "/", "participant").Fails(1, "is the input folder");
        InProcess.Pfm("bids", Path.Join(study.Source, "sub-01"), study.Out, "participant").Fails(1, "found no preprocessed run");
        InProcess.Pfm("bids", study.Source, study.Out, "subject").Fails(2, "participant or group");
        study.Group().Fails(1, "Run the participant level first");

        Directory.CreateDirectory(study.Out);
        File.WriteAllText(Path.Join(study.Out, "dataset_description.json"), """{"Name": "raw data"}""");
        study.Participant().Fails(1, "holds another dataset");
    }
}
