namespace PfmSharp.Benchmarks;

/// <summary>The whole program on one thread, side by side with an earlier build. The targets are those against version 1.1.</summary>
internal static class ReleaseRows
{
    /// <summary>Two runs of one build differ by about this much.</summary>
    private const double NoWorse = 0.95;

    public static void Speed(Bench bench)
    {
        if (bench.Release is null)
        {
            Bench.Note("against an earlier build", "give its program with --release");
            return;
        }

        var (few, many) = (bench.Series(1500), bench.Series(50_000));
        var multiband = $"-input {bench.Inputs.Multiband((100, few / 100, 1))} -hrf SPMG1";
        Compare(bench, "1,200 scans, SPMG1, lasso", $"{multiband} -algorithm lasso", few, NoWorse);
        Compare(bench, "1,200 scans, SPMG1, dantzig", $"{multiband} -algorithm dantzig", few, NoWorse);
        Compare(bench, "1,200 scans, SPMG1, dantzig, -quick", $"{multiband} -algorithm dantzig -quick", few, NoWorse);
        Compare(bench, "156 scans, GAM, lasso", $"-input {bench.Inputs.Run(many)} -algorithm lasso", many, 1.4);
        Compare(bench, "156 scans, GAM, dantzig", $"-input {bench.Inputs.Run(many)} -algorithm dantzig", many, 1.4);
    }

    /// <summary>The commands whose results have changed since, so that only time and memory are compared.</summary>
    public static void Commands(Bench bench)
    {
        if (bench.Release is null)
        {
            Bench.Note("against an earlier build", "give its program with --release");
            return;
        }

        (string Work, string Words, double Limit)[] rows =
        [
            ("detect, 156 scans", $"detect -input {bench.Inputs.Run(bench.Series(50_000))} -prefix p", 1),
            ("lag, 300 scans", $"lag {LagRows.Phantom(bench, tr: 1).Input} run --nothresh", 1),
        ];
        foreach (var (work, words, limit) in rows)
        {
            var ((ours, old), peaks) = bench.AgainstRelease($"{words} -jobs 1");
            Bench.Row($"{work}, against the earlier build", Bench.Time(ours), Bench.Time(old), ours / old, Bench.AtMost(ours / old, limit));
            Bench.Row($"{work}: peak memory", $"{peaks.Ours:0} MB", $"{peaks.Old:0} MB", peaks.Ours / peaks.Old, "");
        }
    }

    /// <summary>The pair with the median ratio is shown.</summary>
    private static void Compare(Bench bench, string work, string words, int series, double target)
    {
        Outcome Run(string program = null)
        {
            var job = bench.Pfm($"{words} -jobs 1 -beta b.nii");
            var (seconds, megabytes, _) = (job with { Program = program ?? job.Program }).Run(watchMemory: true);
            return new Outcome(seconds / series, megabytes, EventsOf(Volumes.Read(Path.Combine(job.Folder, "b.nii"))));
        }

        var pairs = Enumerable.Range(0, bench.Pairs).Select(_ => (Old: Run(bench.Release), Ours: Run())).ToList();
        var (old, ours) = pairs.OrderBy(pair => pair.Old.Seconds / pair.Ours.Seconds).ElementAt(pairs.Count / 2);
        var gain = old.Seconds / ours.Seconds;
        var changed = old.Events.Zip(ours.Events).Count(pair => pair.First != pair.Second);
        Bench.Row($"{work}: speed, by the series", Bench.Time(ours.Seconds), Bench.Time(old.Seconds), gain, Bench.AtLeast(gain, target));
        Bench.Row($"{work}: peak memory", $"{ours.Megabytes:0} MB", $"{old.Megabytes:0} MB", ours.Megabytes / old.Megabytes, "");
        Bench.Row($"{work}: series with other events", $"{changed}", $"of {series:N0}", null, "");
    }

    /// <summary>For each series, a hash of the scans that hold an event.</summary>
    private static long[] EventsOf(float[][] beta)
    {
        var hashes = new long[beta[0].Length];
        foreach (var (scan, frame) in beta.Index())
        {
            for (var i = 0; i < frame.Length; i++)
            {
                hashes[i] = frame[i] == 0 ? hashes[i] : (hashes[i] * 1_000_003) + scan + 1;
            }
        }

        return hashes;
    }

    private sealed record Outcome(double Seconds, double Megabytes, long[] Events);
}
