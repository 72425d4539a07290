using System.Text.Json;
using PfmSharp.Cli.Tests.Datasets;
using static PfmSharp.Cli.Tests.Bids.FakeStudy;

namespace PfmSharp.Cli.Tests.Bids;

/// <summary>Studies as fMRIPrep, DataLad and other BIDS Apps leave them.</summary>
public sealed class RealStudyTests : IDisposable
{
    private readonly FakeStudy study = new FakeStudy().With("01");

    public void Dispose() => study.Dispose();

    [Theory]
    [InlineData("", "0..1,40")]
    [InlineData("--censor unsteady", "0..1")]
    [InlineData("--censor none", null)]
    [InlineData("--confounds none", "0..1,40")]
    [InlineData("--confounds motion6 motion_outlier*", "0..1")]
    [InlineData("--censor unsteady --fd-threshold 0.5", "0..1,17")]
    public void Detect_is_told_to_leave_out_the_marked_scans(string options, string? scans)
    {
        Mark();

        string[] words = study.Plan(options.Split(' ', StringSplitOptions.RemoveEmptyEntries))[0][3].Split(' ');

        Assert.Equal(scans, words.SkipWhile(word => word != "-CENSORTR").ElementAtOrDefault(1));
    }

    [Fact]
    public void The_scans_are_left_out_and_the_group_table_counts_them()
    {
        Mark();

        study.Participant("--no-report", "--command", "detect -CENSORTR 70-71").Succeeds();
        study.Participant("--no-report", "--command", "lag --numnull 0 --passes 1").Succeeds();
        study.Group().Succeeds();

        Assert.Equal([0, 1, 40, 70, 71], study.Json(Name("01") + "_desc-detect_info.json").Numbers("censored"));
        Assert.Equal(["detect 80 5", "lag 78 2"], study.GroupTable().Select(row => $"{row["command"]} {row["scans"]} {row["censored_scans"]}"));
        study.Participant("--command", "lag", "--fd-threshold", "0.5").Fails(2, "--fd-threshold", "lag");
        study.Participant("--command", "detect -CENSORTR 2:5").Fails(2, "-CENSORTR", "2:5");
        study.Participant("--command", "detect -CENSORTR 80", "--dry-run").Fails(1, "would fail");
    }

    [Fact]
    public void CompCor_components_are_those_of_the_combined_mask()
    {
        string About(int k) => $$"""
            "a_comp_cor_0{{k}}": {"Mask": "{{(k < 3 ? "CSF" : "combined")}}", "Retained": {{(k == 4 ? "false" : "true")}}, "VarianceExplained": 0.{{k}}}
            """;
        File.WriteAllText(Path.ChangeExtension(study.Confounds("01"), ".json"), $"{{{string.Join(',', Enumerable.Range(0, 7).Select(About))}}}");

        Assert.Contains("[a_comp_cor_06,a_comp_cor_05,a_comp_cor_03,cosine00]", study.Plan("--confounds", "acompcor")[0][3]);
    }

    [Fact]
    public void A_dry_run_names_all_that_was_not_fetched_and_is_needed()
    {
        Unfetch(study.Confounds("01"));
        Assert.Equal("run", study.Plan("--confounds", "none")[0][0]);
        Assert.Contains("has its content been fetched", study.Participant("--confounds", "none", "--no-report").Succeeds().Error);

        Unfetch(study.Bold("01"));
        File.WriteAllText(study.Mask("01"), "/annex/objects/MD5E-s100--abc.nii.gz\n");

        Assert.Equal(["fail", Name("01"), $"not fetched; run: datalad get {study.Bold("01")} {study.Mask("01")} {study.Confounds("01")}"], study.Plan()[0]);
        Assert.Equal("skip", study.Plan("--confounds", "none", "--no-report")[0][0]);
    }

    [Fact]
    public void A_run_is_redone_after_the_results_were_annexed_and_the_annex_is_untouched()
    {
        study.Participant("--no-report").Succeeds();
        study.Group().Succeeds();
        string annex = Directory.CreateDirectory(Path.Join(study.Folder, "annex")).FullName;
        foreach ((int number, string file) in Directory.GetFiles(study.Out, "*", SearchOption.AllDirectories).Index())
        {
            File.Move(file, Path.Join(annex, $"{number}"));
            File.SetAttributes(Path.Join(annex, $"{number}"), FileAttributes.ReadOnly);
            File.CreateSymbolicLink(file, Path.Join(annex, $"{number}"));
        }

        var kept = Directory.GetFiles(annex).ToDictionary(path => path, File.ReadAllBytes);
        Assert.Equal("skip", study.Plan("--no-report")[0][0]);

        study.Participant("--no-report", "--command", "detect -alpha 0.01").Succeeds();
        study.Group().Succeeds();

        Assert.Contains("-alpha 0.01", study.GroupTable()[0]["settings"]);
        Assert.All(kept, file => Assert.Equal(file.Value, File.ReadAllBytes(file.Key)));
    }

    [Theory]
    [InlineData("anat", "space-T1w")]
    [InlineData("func", "rest")]
    [InlineData("fsaverage:den-10k", "hemi-L_space-fsaverage5")]
    [InlineData("fsaverage6", "hemi-L_space-fsaverage_den-41k")]
    [InlineData("fsLR:den-32k", "space-fsLR_den-91k")]
    [InlineData("MNI152NLin6Asym:res-native", "space-MNI152NLin6Asym")]
    [InlineData("MNI152NLin6Asym:res-2", "space-MNI152NLin6Asym_res-02")]
    [InlineData("MNIPediatricAsym:cohort-2", "space-MNIPediatricAsym+2")]
    public void A_space_is_spelled_as_for_fMRIPrep(string space, string ending)
    {
        Touch(
            "desc-preproc_bold.nii", "hemi-L_space-fsaverage5_bold.func.gii", "hemi-L_space-fsaverage_den-41k_bold.func.gii",
            "space-fsLR_den-91k_bold.dtseries.nii", "space-MNI152NLin6Asym_desc-preproc_bold.nii",
            "space-MNI152NLin6Asym_res-02_desc-preproc_bold.nii", "space-MNIPediatricAsym+2_desc-preproc_bold.nii");

        Assert.EndsWith(ending, Assert.Single(study.Plan("--space", space))[1]);
    }

    [Theory]
    [InlineData("""{"bold": {"run": [2, "03"], "datatype": "func"}}""", 2)]
    [InlineData("""{"bold": {"acquisition": null, "run": "*"}, "t1w": {}}""", 2)]
    [InlineData("""{"bold": {"task": "rest", "run": null}}""", 1)]
    public void A_filter_file_and_the_flags_of_other_apps_work(string filter, int runs)
    {
        Touch("run-01_desc-preproc_bold.nii", "run-02_desc-preproc_bold.nii", "acq-fast_run-3_desc-preproc_bold.nii");
        string path = Path.Join(study.Folder, "filter.json");
        File.WriteAllText(path, filter);

        Assert.Equal(runs, study.Plan("--bids-filter-file", path, "--n_cpus", "2", "--skip_bids_validator").Length);

        File.WriteAllText(path, """{"bold": {"tsak": "rest"}}""");
        study.Participant("--bids-filter-file", path).Fails(1, "filter.json", "tsak");
    }

    [Fact]
    public void Events_are_in_order_of_onset_and_every_added_column_is_described()
    {
        study.Participant("--no-report").Succeeds();

        foreach ((string table, int defined) in new[] { ("_desc-detected_events", 2), ("_desc-ats_timeseries", 0) })
        {
            string[][] rows = [.. File.ReadLines(study.Output($"{Name("01")}{table}.tsv")).Select(line => line.Split('\t'))];
            double[] times = [.. rows[1..].Select(row => double.Parse(row[0], null))];
            JsonElement sidecar = study.Json($"{Name("01")}{table}.json");
            Assert.True(times.Distinct().Count() > 2);
            Assert.Equal(times.Order(), times);
            Assert.All(rows[0][defined..], column => Assert.NotEmpty(sidecar.GetProperty(column).GetProperty("Description").GetString()));
        }
    }

    [Fact]
    public void A_run_that_another_process_holds_is_busy()
    {
        study.With("02");
        string log = Path.Join(Directory.CreateDirectory(Path.Join(study.Out, "logs")).FullName, Name("01") + "_detect.log");
        using var held = new FileStream(log, FileMode.Create, FileAccess.Write, FileShare.None);

        Assert.Equal(["busy", "run"], study.Plan().Select(line => line[0]));
        Assert.Contains("1 run done, 0 skipped, 1 busy, 0 failed", study.Participant("--no-report").Succeeds().Error);
        study.Group().Succeeds();
        Assert.Equal(["busy", "done"], study.GroupTable().Select(row => row["status"]));
    }

    private static void Unfetch(string path)
    {
        File.Delete(path);
        File.CreateSymbolicLink(path, "../../.git/annex/objects/absent");
    }

    private void Touch(params string[] endings) => Array.ForEach(endings, ending => File.WriteAllText(study.Input($"sub-01_task-rest_{ending}"), ""));

    /// <summary>Scans 0 and 1 are not steady, 40 is an outlier, and 17 has moved by 0.9 mm.</summary>
    private void Mark()
    {
        string[] lines = File.ReadAllLines(study.Confounds("01"));
        string Row(string line, int scan) =>
            (scan == 17 ? line[..line.LastIndexOf('\t')] + "\t0.9" : line) + string.Concat(new[] { 0, 1, 40 }.Select(marked => scan == marked ? "\t1.0" : "\t0.0"));
        File.WriteAllLines(
            study.Confounds("01"), [lines[0] + "\tnon_steady_state_outlier00\tnon_steady_state_outlier01\tmotion_outlier00", .. lines[1..].Select(Row)]);
    }
}
