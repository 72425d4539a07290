using System.Formats.Tar;
using System.IO.Compression;

namespace PfmSharp.Cli.Tests.Findings;

/// <summary><c>pfm compare</c>.</summary>
public sealed class CompareTests : NetworkScene
{
    [Fact]
    public void Trials_are_found_and_a_network_off_the_list_is_unexplained_with_saved_moments_or_without()
    {
        WriteRun("run.nii", Percent(Onsets));
        WriteTrials([.. Listed(2), "278\t0\tkind0", "900\t0\tkind0"]);
        Detect("-input @run.nii -moments").Succeeds();

        Assert.Contains("n/a for 1 trial", Compare().Succeeds().Error);

        Assert.Equal([1, 1, 1, 1, 1, 1, 1, 1, 0, double.NaN], Column("c_trials.tsv", "detected"));
        Assert.All(Column("c_trials.tsv", "latency")[..8], latency => Assert.InRange(latency, -Tolerance, Tolerance));
        int strays = Read("p_count.nii")[0][(3 * PerSlab)..].Count(count => count > 0);
        Assert.All(Column("c_trials.tsv", "size")[..8], size => Assert.InRange(size, 0.8 * PerSlab, (1.1 * PerSlab) + strays));
        AssertTimes(Onsets[2], Column("c_unexplained.tsv", "onset"));
        (float[] agreement, float[] chance, float[] p) = (Read("c_agreement.nii")[1], Read("c_chance.nii")[1], Read("c_p.nii")[1]);
        Assert.InRange(agreement[PerSlab..(2 * PerSlab)].Min(), 0.5, 1);
        Assert.InRange(p[PerSlab..(2 * PerSlab)].Max(), 0, 0.005);
        Assert.InRange(p[..PerSlab].Min(), 0.05, 1);
        Assert.Equal(p.Select(own => own <= 0.05f), agreement.Zip(chance, (r, limit) => r > limit));

        string[] trials = File.ReadAllLines(Folder["c_trials.tsv"]);
        Detect("-input @run.nii").Succeeds();
        Assert.Contains("found now", Compare().Succeeds().Error);
        Assert.Equal(trials, File.ReadAllLines(Folder["c_trials.tsv"]));
    }

    [Fact]
    public void An_artefact_within_a_block_is_unexplained_and_the_pauses_are_no_moments()
    {
        double[] blocks = [20, 70, 120, 170, 220];
        double[][] percent = Percent([[.. blocks.SelectMany(onset => Enumerable.Range(0, 8).Select(scan => onset + (2 * scan)))], [], [132]]);
        WriteRun("run.nii", [.. percent.Select(frame => frame.Select((value, voxel) => voxel / PerSlab == 2 ? -2 * value : value / 2).ToArray())]);
        WriteTrials([.. blocks.Select(onset => $"{onset}\t16\ttask")]);
        Detect("-input @run.nii -moments").Succeeds();

        Compare().Succeeds();

        Assert.All(Column("c_trials.tsv", "latency"), latency => Assert.InRange(latency, -2, 2));
        AssertTimes([132], Column("c_unexplained.tsv", "onset"));
        Assert.Single(Column("p_moments.tsv", "sign"), sign => sign < 0);
    }

    [Fact]
    public void With_echoes_a_rise_of_the_signal_agrees_with_the_task()
    {
        WriteRun("e1.nii", Percent(Onsets), gain: 0.5);
        WriteRun("e2.nii", Percent(Onsets, seed: 2));
        WriteTrials(Listed(1));
        Detect("-input @e1.nii @e2.nii -TE 15 30").Succeeds();

        Compare().Succeeds();

        Assert.InRange(Read("c_agreement.nii")[0][..PerSlab].Min(), 0.5, 1);
        Assert.Equal([1, 1, 1, 1], Column("c_trials.tsv", "detected"));
    }

    [Fact]
    public void A_result_of_the_first_version_is_compared_by_its_events()
    {
        using var archive = new GZipStream(File.OpenRead(Repository.Data("results-1.0.0.tar.gz")), CompressionMode.Decompress);
        TarFile.ExtractToDirectory(archive, Folder.Path, overwriteFiles: false);
        (double[] voxels, double[] amplitudes) = (Column("single/d_events.tsv", "voxel"), Column("single/d_events.tsv", "amplitude"));
        double voxel = voxels[Array.IndexOf(amplitudes, amplitudes.Max())];
        WriteTrials([.. Column("single/d_events.tsv", "onset").Where((_, i) => voxels[i] == voxel && amplitudes[i] > 0).Select(onset => $"{onset}\t0\town")]);

        Compare("single/d").Succeeds();

        Assert.InRange(Read("c_p.nii.gz")[0][(int)voxel], 0, 0.05);
    }

    [Fact]
    public void A_table_whose_input_is_lost_still_serves_and_bad_input_is_named()
    {
        WriteParcels("run.tsv", Percent(Onsets));
        Pfm("detect -input @run.tsv -TR 2 -prefix @p").Succeeds();
        File.Delete(Folder["run.tsv"]);

        WriteTrials(["15300\t0\tkind0"]);
        Compare().Fails(1, "onsets are in seconds");
        WriteTrials([]);
        Compare().Fails(1, "lists no trial");
        Compare("absent").Fails(1, "is not a result of pfm detect");
        Assert.DoesNotContain(Folder.Names(), name => name.StartsWith('c'));

        WriteTrials([.. Listed(2), "n/a\t0\tkind0"]);
        string log = Compare().Succeeds().Error;
        Assert.Contains("held against no surrogates", log);
        Assert.Contains("1 row left out for having no onset", log);
        Assert.All(Column("c_trials.tsv", "detected"), detected => Assert.Equal(1, detected));
    }

    private static string[] Listed(int networks) => [.. Onsets[..networks].SelectMany((own, k) => own.Select(onset => $"{onset}\t0\tkind{k}"))];

    private void WriteTrials(string[] rows) => File.WriteAllLines(Folder["task.tsv"], ["onset\tduration\ttrial_type", .. rows]);

    private Outcome Compare(string result = "p") => Pfm($"compare @{result} -events @task.tsv -prefix @c -overwrite");
}
