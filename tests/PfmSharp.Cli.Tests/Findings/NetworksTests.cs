namespace PfmSharp.Cli.Tests.Findings;

/// <summary><c>pfm networks</c>.</summary>
public sealed class NetworksTests : NetworkScene
{
    [Fact]
    public void The_number_of_networks_their_maps_and_each_runs_counts_are_found()
    {
        int[][] counts = [[4, 3, 1], [4, 2, 2], [3, 4, 1], [4, 1, 3]];
        foreach ((int run, int[] own) in counts.Index())
        {
            WriteRun($"run{run}.nii", Percent([.. Onsets.Zip(own, (onsets, count) => onsets[..count])], seed: run + 1));
            Pfm($"detect -input @run{run}.nii -prefix @r{run} {Quick} {(run < 2 ? "-moments" : "")}").Succeeds();
        }

        Outcome outcome = Pfm("networks -input @r0 @r1.json @r2 @r3 -prefix @n -jobs 1").Succeeds();

        Assert.DoesNotContain("warning", outcome.Error);
        Assert.Equal([0, 1, 2], Read("n_maps.nii").Select(SlabOf));
        Assert.Equal(counts.SelectMany(own => own).Select(count => (double)count), Column("n_runs.tsv", "count"));
        Assert.Equal([0.8, 0.6, 0.2], Column("n_runs.tsv", "rate")[..3]);
        Assert.Equal(8.0 / 300, Column("n_runs.tsv", "time_share")[0], 1e-6);
        Assert.Equal([0, 3, 0, 2, 0, 1, 1, 0, 0], Column("n_transitions.tsv", "count")[..9]);
        Assert.Equal(3, Column("n_stability.tsv", "k")[Array.IndexOf(Column("n_stability.tsv", "chosen"), 1)]);

        Pfm("networks -input @r0 @r1.json @r2 @r3 -prefix @again -jobs 3").Succeeds();
        Assert.Equal(File.ReadAllText(Folder["n_stability.tsv"]), File.ReadAllText(Folder["again_stability.tsv"]));
        Assert.Matches("not stable|no more stable", Pfm("networks -input @r0 @r1 -k 5 -prefix @five").Succeeds().Error);
    }

    [Theory]
    [InlineData("")]
    [InlineData("-fwe 0.9 -k 2")]
    public void Noise_is_said_to_have_no_networks(string words)
    {
        foreach (int run in Enumerable.Range(0, 3))
        {
            WriteParcels($"run{run}.tsv", Percent([], seed: run + 1));
            Pfm($"detect -input @run{run}.tsv -TR 2 -prefix @r{run} {Quick}").Succeeds();
        }

        Assert.Contains("no more frequent than the surrogates'", Pfm($"networks -input @r0 @r1 @r2 -prefix @n {words}").Succeeds().Error);
    }

    [Fact]
    public void Results_on_other_grids_or_regions_are_refused()
    {
        WriteRun("run.nii", Percent(Onsets));
        WriteParcels("run.tsv", Percent(Onsets));
        WriteParcels("other.tsv", Percent(Onsets), "a\tc\tb\td");
        Pfm($"detect -input @run.nii -prefix @volume {Quick}").Succeeds();
        Pfm($"detect -input @run.tsv -TR 2 -prefix @table {Quick}").Succeeds();
        Pfm($"detect -input @other.tsv -TR 2 -prefix @swapped {Quick}").Succeeds();

        Pfm("networks -input @volume @table -prefix @n").Fails(1, "is on another grid");
        Pfm("networks -input @table @swapped -prefix @n").Fails(1, "the same regions in every run");
        Assert.DoesNotContain(Folder.Names(), name => name.StartsWith('n'));
    }
}
