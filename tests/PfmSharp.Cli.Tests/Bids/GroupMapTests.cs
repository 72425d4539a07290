using PfmSharp.Cli.Tests.Datasets;
using PfmSharp.IO;
using static PfmSharp.Cli.Tests.Bids.FakeStudy;

namespace PfmSharp.Cli.Tests.Bids;

/// <summary>The mean maps and the tidy tables of the group level.</summary>
public sealed class GroupMapTests : IDisposable
{
    private const double Minutes = 80 * 2 / 60.0;

    private readonly FakeStudy study = new FakeStudy().With("01", "02");

    private string Atlas => Path.Join(study.Folder, "atlas.nii");

    public void Dispose() => study.Dispose();

    [Fact]
    public void Each_participant_counts_once_in_the_mean_rate_and_the_table_has_each_run_and_parcel()
    {
        study.Add("sub-02_task-rest_run-2", "_space-T1w");
        File.WriteAllText(Path.Join(study.Source, "participants.tsv"), "participant_id\tgroup\tscore\ttask\nsub-01\tpatient\t-1.5\ta\nsub-02\tcontrol\tn/a\tb\n");
        float[] labels = WriteAtlas(), inside = Volumes.Read(study.Mask("01"))[0];
        study.Participant("--no-report", "--command", $"detect -parcels '{Atlas}'").Succeeds();

        Assert.Contains("each participant's own", study.Group().Succeeds().Error);

        string[] runs = [Name("01"), "sub-02_task-rest_run-2_space-T1w", Name("02")];
        float[][] counts = Array.ConvertAll(runs, run => Volumes.Read(study.Output(run + "_desc-count_map.nii.gz"))[0]);
        float[] mean = GroupMap("detectEventRate");
        Assert.Contains(mean, rate => rate > 0);
        Assert.All(Enumerable.Range(0, mean.Length), i => Assert.Equal((counts[0][i] + ((counts[1][i] + counts[2][i]) / 2)) / 2 / Minutes, mean[i], 1e-5));
        Assert.Equal(inside.Select(value => 2 * value), GroupMap("detectParticipants"));

        Dictionary<string, string>[] table = study.GroupTable("group_parcels.tsv");
        Assert.Equal(runs.SelectMany(run => new[] { $"{run} 3", $"{run} 7" }), table.Select(row => $"{row["name"]} {row["parcel"]}"));
        float[] own = [.. counts[0].Where((_, i) => labels[i] == 7 && inside[i] != 0)];
        Assert.Equal(own.Average() / Minutes, double.Parse(table[1]["event_rate"], null), 1e-5);
        Assert.Equal(
            ["sub-01", "rest", "n/a", $"{own.Length}", "patient", "-1.5", "a"],
            Array.ConvertAll(["participant_id", "task", "run", "voxels", "group", "score", "participant_task"], column => table[1][column]));
        Assert.Equal(["patient", "control", "control"], study.GroupTable().Select(row => row["group"]));
    }

    [Fact]
    public void Delays_are_averaged_where_their_fits_are_good()
    {
        WriteAtlas();
        study.Participant("--no-report", "--command", "lag --numnull 0 --passes 1").Succeeds();

        study.Group("--parcels", Atlas).Succeeds();

        float[][] Maps(string name) => Array.ConvertAll(["01", "02"], subject => Volumes.Read(study.Output($"{Name(subject)}_desc-{name}.nii.gz"))[0]);
        (float[][] delays, float[][] good, float[] mean) = (Maps("maxtimerefined_map"), Maps("corrfit_mask"), GroupMap("lagDelay"));
        Assert.Contains(good[0].Zip(good[1]), pair => pair.First != pair.Second);
        Assert.All(Enumerable.Range(0, mean.Length), i => Assert.Equal(
            Enumerable.Range(0, 2).Where(run => good[run][i] != 0).Select(run => delays[run][i]).DefaultIfEmpty().Average(), mean[i], 1e-4));
        Assert.Equal(good[0].Sum(), study.GroupTable("group_parcels.tsv")[..2].Sum(row => int.Parse(row["voxels"], null)));
        study.Group("--parcels", "absent.nii").Fails(1, "absent.nii");
        study.Group("--networks").Fails(1, "--networks", "detect");
    }

    [Theory]
    [InlineData("detect", "_desc-count_map.tsv")]
    [InlineData("pfm", "_desc-pfmBeta_timeseries.tsv")]
    public void The_regions_of_an_atlas_are_the_parcels(string command, string output)
    {
        WriteAtlas();
        study.Participant("--no-report", "--command", $"{command} -atlas '{Atlas}' -nevents 2").Succeeds();

        study.Group().Succeeds();

        float[] cells = [.. File.ReadLines(study.Output(Name("02") + output)).Skip(1).Select(line => float.Parse(line.Split('\t')[1], null))];
        Dictionary<string, string> row = study.GroupTable("group_parcels.tsv")[3];
        Assert.Equal("7", row["parcel"]);
        Assert.Equal((command == "pfm" ? cells.Count(cell => cell != 0) : cells[0]) / Minutes, double.Parse(row["event_rate"], null), 1e-5);
    }

    [Fact]
    public void Runs_on_different_grids_get_a_table_but_no_mean_map()
    {
        File.Delete(study.Mask("02"));
        InProcess.Pfm("simulate", "-prefix", study.Bold("02"), "-size", "6", "8", "5", "-scans", "80", "-overwrite").Succeeds();
        study.Participant("--no-report").Succeeds();

        Assert.Contains("no mean map", study.Group().Succeeds().Error);

        Assert.False(Path.Exists(Path.Join(study.Out, "group")));
        Assert.Equal(["all", "all"], study.GroupTable("group_parcels.tsv").Select(row => row["parcel"]));
        study.Group("--networks").Fails(1, "another grid");
    }

    private float[] GroupMap(string label) => Volumes.Read(Path.Join(study.Out, "group", $"task-rest_space-T1w_desc-{label}_map.nii.gz"))[0];

    private float[] WriteAtlas()
    {
        var space = Dataset.Open(study.Mask("01")).Space;
        float[] labels = [.. Enumerable.Range(0, space.Count).Select(voxel => voxel % 8 < 4 ? 3f : 7f)];
        Volumes.Write(Atlas, [labels], space, 2);
        return labels;
    }
}
