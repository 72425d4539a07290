using System.Globalization;
using System.Text.RegularExpressions;
using PfmSharp.Cli.Tests.Datasets;
using static PfmSharp.Cli.Tests.Bids.FakeStudy;

namespace PfmSharp.Cli.Tests.Bids;

public sealed class SlurmTests : IDisposable
{
    private const string Awkward = "it's \"a\" $(touch ran) `touch ran` 5%j";

    private readonly FakeStudy study = new(Awkward);

    public void Dispose() => study.Dispose();

    [Fact]
    public void On_a_real_Slurm_a_killed_task_is_redone_alone_and_the_outputs_equal_a_local_runs()
    {
        Shell.Require("slurmctld", "slurmd", "sbatch", "munged", "unshare", "ip");
        Assert.SkipUnless(Shell.Run("/", "unshare", "--net", "--uts", "ip", "link", "set", "lo", "up").ExitCode == 0, "This user may not make a network namespace for Slurm.");
        study.With("01", "02", "03", "04", Awkward).Participant().Succeeds();
        var local = study.Results().ToDictionary(path => path, File.ReadAllBytes);
        Directory.Delete(study.Out, recursive: true);

        Shell.Run(study.Folder, "unshare", "--net", "--uts", "bash", Shell.Script("Bids/one-node-slurm.sh"), "bash", Shell.Script("Bids/kill-and-resubmit.sh")).Succeeds();

        string[] Lines(string file) => File.ReadAllLines(Path.Join(study.Folder, file));
        Assert.Equal(Enumerable.Range(0, 3).Select(task => $"{task} it's $(touch ran) #1"), Lines("tasks").Order());
        Assert.Contains("\tmissing\t", Assert.Single(Lines("first.tsv")[1..], row => !row.Contains("\tdone\t")));
        DateTime resubmitted = File.GetLastWriteTimeUtc(Path.Join(study.Folder, "resubmitted"));
        Assert.All(study.Results(), path => Assert.Equal(path.Contains("sub-04"), File.GetLastWriteTimeUtc(path) > resubmitted));
        Assert.Equal(Enumerable.Repeat("done", 5), study.GroupTable().Select(row => row["status"]));
        Assert.Equal(local.Keys, study.Results());
        Assert.All(local.Keys, path => Assert.Equal(local[path], File.ReadAllBytes(path)));
        Assert.Empty(Directory.GetFiles(study.Folder, "ran", SearchOption.AllDirectories));
    }

    [Fact]
    public void The_scripts_tasks_do_each_run_once_and_names_stay_text()
    {
        Shell.Require("bash");
        study.With("01", "02", Awkward);
        string script = WriteScript("--slurm-tasks", "2", "--slurm-option", "partition=short", "-jobs", "2", "--command", "detect -hrf 'GAM(8.6,.547)'");
        Assert.False(Path.Exists(study.Out));
        Assert.All(["--array=0-1", "--cpus-per-task=2", "--partition=short"], option => Assert.Contains($"\n#SBATCH {option}\n", script));

        foreach ((string task, string summary) in new[] { ("0", "2 runs done, 0 skipped"), ("1", "1 run done, 0 skipped") })
        {
            var start = Shell.StartInfo(study.Folder, "bash", "job.sh", "task");
            start.Environment["SLURM_ARRAY_TASK_ID"] = task;
            Assert.Contains(summary, PfmProcess.Run(start).Succeeds().Error);
        }

        Assert.Equal(["skip", "skip", "skip"], study.Plan("--command", "detect -hrf GAM(8.6,.547)").Select(line => line[0]));
        Assert.Empty(Directory.GetFiles(study.Folder, "ran", SearchOption.AllDirectories));
    }

    [Fact]
    public void A_large_study_fits_the_usual_array_limit_where_no_cluster_answers()
    {
        study.With("01");
        for (int run = 0; run < 1000; run++)
        {
            string path = study.Input($"sub-{run / 5}_task-rest_run-{run % 5}_desc-preproc_bold.nii.gz");
            Directory.CreateDirectory(Path.GetDirectoryName(path));
            File.CreateSymbolicLink(path, study.Bold("01"));
        }

        string script = WriteScript("--confounds", "none");

        Assert.Contains("\n#SBATCH --array=0-500\n", script);
        Assert.Contains("\nruns_per_task=2\n", script);
    }

    [Fact]
    public void Estimates_follow_the_largest_run_and_yield_to_the_users()
    {
        static int Megabytes(string script) => int.Parse(Regex.Match(script, @"#SBATCH --mem=(\d+)M").Groups[1].Value, CultureInfo.InvariantCulture);

        study.With("01", "02");
        int small = Megabytes(WriteScript("--no-report"));
        string large = study.Input("sub-02_task-long_desc-preproc_bold.nii");
        InProcess.Pfm("simulate", "-prefix", large, "-size", "32", "32", "16", "-scans", "200", "-datum", "short").Succeeds();

        int withoutPage = Megabytes(WriteScript("--no-report"));
        Assert.InRange(withoutPage - small, 32 * 32 * 16 * 200 * sizeof(float) >> 20, 200);
        Assert.InRange(Megabytes(WriteScript()) - withoutPage, 50, 200);
        Assert.Equal("#SBATCH --mem-per-cpu=2G", Assert.Single(WriteScript("--slurm-option", "mem-per-cpu=2G").Split('\n'), line => line.StartsWith("#SBATCH --mem", StringComparison.Ordinal)));
    }

    [Fact]
    public void Inside_another_array_the_script_submits_itself_with_the_users_options()
    {
        Shell.Require("bash");
        study.With("01", "02");
        string script = WriteScript("--slurm-throttle", "5", "--slurm-option", "mem-per-cpu=3G", "nodes=1", "ntasks=1", "clusters=a,b", "--networks");
        string fake = """sbatch() { echo "${SLURM_ARRAY_TASK_ID:-none} $*" >>calls; [[ ${*: -1} == task ]] || cat >group.sh; echo '7;b'; }; export -f sbatch""";

        Outcome outcome = Shell.Run(study.Folder, "bash", "-c", $"{fake}; SLURM_ARRAY_TASK_ID=1 SLURM_ARRAY_TASK_MIN=1 bash job.sh").Succeeds();

        string[] calls = File.ReadAllLines(Path.Join(study.Folder, "calls"));
        Assert.All(["--array=0-1%5", "--nodes=1", "--ntasks=1", "--clusters=a,b"], option => Assert.Contains($"\n#SBATCH {option}\n", script));
        Assert.StartsWith("7\n", outcome.Out);
        Assert.Matches("^none .* task$", calls[0]);
        Assert.Matches("--mem-per-cpu=3G .*--clusters=b --dependency=afterany:7$", calls[1]);
        Assert.DoesNotContain("--mem=", calls[1]);
        Assert.Contains("--networks", File.ReadAllText(Path.Join(study.Folder, "group.sh")));
    }

    [Fact]
    public void Without_Slurm_nothing_is_written_and_no_other_file_is_replaced()
    {
        study.With("01");
        Submit("--slurm").Fails(1, "sbatch is not on the PATH");
        Assert.False(Path.Exists(study.Out));

        File.WriteAllText(Path.Join(study.Folder, "job.sh"), "mine");
        Submit("--slurm-script", "job.sh").Fails(1, "job.sh", "already exists");
    }

    /// <summary>With an empty PATH, so that no cluster of this machine's is asked.</summary>
    private Outcome Submit(params string[] options)
    {
        var start = PfmProcess.StartInfo(study.Folder, ["bids", "fmriprep", "out", "participant", .. options]);
        start.Environment["PATH"] = "";
        return PfmProcess.Run(start);
    }

    private string WriteScript(params string[] options)
    {
        Submit(["--slurm-script", "job.sh", .. options]).Succeeds();
        return File.ReadAllText(Path.Join(study.Folder, "job.sh"));
    }
}
