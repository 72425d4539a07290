using PfmSharp.Core.Responses;
using PfmSharp.Core.Simd;
using PfmSharp.Core.Statistics;
using PfmSharp.IO.Text;

namespace PfmSharp.Benchmarks.Accuracy;

/// <summary>The accuracy of <c>detect -moments</c>, <c>compare</c> and <c>networks</c>, on known networks in real noise.</summary>
internal sealed class FindingTables(Bench bench)
{
    private const string Title = "Moments, trials and networks";

    private const int People = 8, NullRuns = 100;

    /// <summary>In seconds.</summary>
    private const double Tolerance = 3, Delay = 5;

    private readonly NetworkRun scene = new();

    public static void Print(Bench bench)
    {
        if (Table.HasRealRuns(Title))
        {
            Table.Start(Title, $"""
                {People} runs with four networks of 1 to 5 events each. The baseline takes the peaks of the voxels' mean square, and is told how
                many there are. compare is given the first three networks' events. The last columns are those of networks, without -k.
                """, "SNR", "moments F1", "baseline F1", "trials detected", "unexplained F1", "networks", "least r of a map", "error of a count");
            var tables = new FindingTables(bench);
            tables.PrintStudy(snr: 3);
            tables.PrintStudy(snr: 1.5);
        }
    }

    public static void PrintNull(Bench bench)
    {
        const string NullTitle = "Moments in noise";
        if (Table.HasRealRuns(NullTitle))
        {
            Table.Start(NullTitle, "Runs with the localizer's spectra and correlations, and no events.", "runs", "with a moment");
            var tables = new FindingTables(bench);
            Table.Row(NullRuns, Enumerable.Range(1, NullRuns).Count(seed => tables.Moments(tables.scene.Make(seed, 0, Signal.Response), "null").Length > 0));
        }
    }

    private static double F1(IEnumerable<(double[] Found, Trial[] Truth)> runs)
    {
        var (hits, total) = (0, 0);
        foreach (var (found, truth) in runs)
        {
            // The events lie further apart than twice the tolerance, so no moment can hit two.
            hits += truth.Count(trial => Array.Exists(found, onset => Math.Abs(onset - trial.Onset) <= Tolerance));
            total += found.Length + truth.Length;
        }

        return 2.0 * hits / total;
    }

    private static double[] Baseline(ScoredRun run, int count)
    {
        var series = Array.ConvertAll(run.Detrended(), Signal.Unit);
        var power = Signal.Of(run.Scans, t => series.Sum(own => own[t] * own[t]));
        var peaks = Enumerable.Range(1, run.Scans - 2).Where(t => power[t] > power[t - 1] && power[t] > power[t + 1]);
        return [.. peaks.OrderByDescending(t => power[t]).Take(count).Select(t => (t * run.Tr) - Delay)];
    }

    private static double Correlation(double[] left, double[] right)
    {
        static double[] Standard(double[] values) => Signal.Unit(Signal.Without(Signal.Basis([Signal.Of(values.Length, _ => 1)]), values));
        return Rows.Dot(Standard(left), Standard(right));
    }

    private void PrintStudy(double snr)
    {
        var people = new List<Person>();
        for (var seed = 1; seed <= People; seed++)
        {
            var random = new SeededRandom(seed, 1);
            var run = scene.Make(seed, snr, Signal.Response, Array.ConvertAll(NetworkRun.Peaks, _ => 1 + random.Next(5)));
            var moments = Moments(run, $"person{seed}");
            var listed = run.Stimuli[..^1].SelectMany((trials, k) => trials.Select(trial => $"{trial.Onset}\t0\tnetwork{k}"));
            File.WriteAllLines(Path.Combine(bench.Folder, "listed.tsv"), listed.Prepend("onset\tduration\ttrial_type"));
            Run($"compare ../person{seed} -events ../listed.tsv", "compared");
            var baseline = Baseline(run, run.Stimuli.Sum(trials => trials.Length));
            people.Add(new(run.Stimuli, run.Voxels, moments, baseline, Column("compared_trials", "detected"), Column("compared_unexplained", "onset")));
        }

        Run($"networks -input {string.Join(' ', people.Select((_, i) => $"../person{i + 1}"))}", "group");
        var maps = IO.Dataset.Open(Path.Combine(bench.Folder, "group_maps.nii")).Load(people[0].Voxels, IO.Workers.Single);
        var matches = Array.ConvertAll([.. Enumerable.Range(0, NetworkRun.Peaks.Length)], k =>
            maps.Select((map, found) => (Found: found, R: Correlation(scene.Map(k), Array.ConvertAll(map, t => (double)t)))).MaxBy(one => one.R));
        var counts = Column("group_runs", "count").Chunk(maps.Length);
        Table.Row(
            $"{snr}",
            F1(people.Select(person => (person.Moments, person.All))),
            F1(people.Select(person => (person.Baseline, person.All))),
            people.SelectMany(person => person.Detected).Average(),
            F1(people.Select(person => (person.Unexplained, person.Events[^1]))),
            maps.Length,
            matches.Min(match => match.R),
            people.Zip(counts, (person, own) => matches.Zip(person.Events, (match, truth) => Math.Abs(own[match.Found] - truth.Length)).Average())
                .Average());
    }

    private double[] Moments(ScoredRun run, string prefix)
    {
        run.Write(Path.Combine(bench.Folder, "in.nii"), run.Series);
        run.Write(Path.Combine(bench.Folder, "mask.nii"), Array.ConvertAll(run.Series, _ => new[] { 1.0 }));
        Run($"detect -input ../in.nii -mask ../mask.nii -moments {bench.Options}", prefix);
        return Column($"{prefix}_moments", "onset");
    }

    private void Run(string command, string prefix) => bench.Pfm($"{command} -prefix ../{prefix} -overwrite -verb 0").Seconds();

    private double[] Column(string name, string column)
    {
        using var table = StringTable.Open(Path.Combine(bench.Folder, name + ".tsv"));
        var index = table.Require(column);
        return [.. table.Rows().Select(row => double.Parse(row[index], null))];
    }

    private sealed record Person(Trial[][] Events, int[] Voxels, double[] Moments, double[] Baseline, double[] Detected, double[] Unexplained)
    {
        public Trial[] All => [.. Events.SelectMany(trials => trials)];
    }
}
