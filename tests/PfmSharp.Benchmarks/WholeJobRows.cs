namespace PfmSharp.Benchmarks;

/// <summary>Each command on a gzipped run of fMRIPrep's size with two threads, side by side with version 1.1.</summary>
internal static class WholeJobRows
{
    public static void Print(Bench bench)
    {
        if (bench.Release is null || bench.FullRun is null)
        {
            Bench.Note("the whole job", "give --release, and --run with the prefix of PREFIX_bold.nii.gz and PREFIX_mask.nii.gz");
            return;
        }

        var (bold, mask) = (bench.FullRun + "_bold.nii.gz", bench.FullRun + "_mask.nii.gz");
        (string Work, string Words, double Target)[] rows =
        [
            ("pfm -beta", $"-input {bold} -mask {mask} -beta b.nii.gz", 1.3),
            ("pfm -outALL", $"-input {bold} -mask {mask} -outALL all.nii.gz", 2),
            ("pfm detect -report", $"detect -input {bold} -mask {mask} -prefix p -report p.html", 1.5),
            ("pfm lag", $"lag {bold} run --brainmask {mask}", 1.3),
        ];
        foreach (var (work, words, target) in rows)
        {
            var ((ours, old), peaks) = bench.AgainstRelease($"{words} -jobs 2");
            Bench.Row($"{work}: speed", Bench.Time(ours), Bench.Time(old), old / ours, Bench.AtLeast(old / ours, target));
            Bench.Row($"{work}: peak memory", $"{peaks.Ours:0} MB", $"{peaks.Old:0} MB", peaks.Ours / peaks.Old, "");
        }
    }
}
