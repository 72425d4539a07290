using PfmSharp.Core.Statistics;

namespace PfmSharp.Cli.Tests.Findings;

/// <summary>Co-activation patterns in tables of 30 series, of which each ten are a network.</summary>
public sealed class FrameTests : NetworkScene
{
    [Fact]
    public void Networks_that_take_turns_are_more_than_connectivity()
    {
        string inputs = Runs(random => (scan, network) => scan / 6 * 7 % 11 % 3 == network ? 1 : 0);
        Assert.DoesNotContain("warning", Pfm($"networks -input {inputs} -frames -prefix @n -report @n.html").Succeeds().Error);

        Assert.Equal([0, 1, 2], Read("n_maps.tsv").Select(map => Array.IndexOf(map, map.Max()) / 10).Order());
        Assert.All(Column("n_patterns.tsv", "p"), p => Assert.Equal(0.05, p));
        Assert.All(Column("n_runs.tsv", "time_share").Chunk(3), shares => Assert.Equal(1, shares.Sum(), 1e-5));

        Pfm($"networks -input {inputs} -frames -region 12 -k 1 -prefix @seeded").Succeeds();
        Assert.All(File.ReadLines(Folder["seeded_maps.tsv"]).Last().Split('\t').Index(), cell => Assert.Equal(cell.Index / 10 == 1, !cell.Item.StartsWith('-')));
    }

    [Fact]
    public void Gaussian_networks_are_said_to_be_connectivity_alone()
    {
        string inputs = Runs(random => (_, _) => random.NextNormal());
        Assert.Contains("steady connectivity alone explains", Pfm($"networks -input {inputs} -frames -prefix @n").Succeeds().Error);
    }

    private string Runs(Func<SeededRandom, Func<int, int, double>> activityOf) => string.Join(' ', Enumerable.Range(0, 2).Select(run =>
    {
        var random = new SeededRandom(run);
        Func<int, int, double> at = activityOf(random);
        double[][] activity = [.. Enumerable.Range(0, 3).Select(network => Enumerable.Range(0, Scans).Select(scan => at(scan, network)).ToArray())];
        double Value(int scan, int series) => activity[series / 10].Select((level, time) => level * Response(2 * time, scan)).Sum() + (0.5 * random.NextNormal());
        IEnumerable<string> rows = Enumerable.Range(0, Scans).Select(scan => string.Join('\t', Enumerable.Range(0, 30).Select(series => Value(scan, series))));
        File.WriteAllLines(Folder[$"run{run}.tsv"], [string.Join('\t', Enumerable.Range(0, 30).Select(series => $"r{series}")), .. rows]);
        Pfm($"detect -input @run{run}.tsv -TR 2 -units percent -criteria bic -prefix @r{run}").Succeeds();
        return $"@r{run}";
    }));
}
