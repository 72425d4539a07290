namespace PfmSharp.Benchmarks;

/// <summary>The time of <c>detect -moments</c> and <c>compare</c>, and the memory of <c>networks</c>.</summary>
internal static class FindingRows
{
    private const int FewRuns = 10, ManyRuns = 100, WholeStudy = 1000;

    public static void Print(Bench bench)
    {
        var detect = $"detect -input {bench.Inputs.Run(bench.Series(50_000))} -jobs 1";
        bench.Compare("detect, with -moments against without", $"{detect} -moments -prefix ../moments -overwrite", $"{detect} -prefix p", 10);

        File.WriteAllLines(Path.Combine(bench.Folder, "blocks.tsv"), ["onset\tduration", .. Enumerable.Range(0, 12).Select(k => $"{12 + (24 * k)}\t16")]);
        bench.Compare("compare, one type of trial, against detect", "compare ../moments -events ../blocks.tsv -jobs 1 -prefix p", $"{detect} -prefix p", 1);
    }

    /// <summary>One result stands for every run, since each is read anew. Two fifths of the grid are brain.</summary>
    public static void NetworkMemory(Bench bench)
    {
        var slices = Math.Max(8, bench.Series(200_000) / 2500);
        bench.Pfm($"simulate -size 80 80 {slices} -scans 150 -hrf SPMG1 -prefix ../study.nii -overwrite").Seconds();
        bench.Pfm("detect -input ../study.nii -mask ../study_mask.nii -moments -prefix ../studied -overwrite").Seconds();
        double Peak(int runs) =>
            bench.Pfm($"networks -input {string.Join(' ', Enumerable.Repeat("../studied", runs))} -prefix p").Run(watchMemory: true).PeakMegabytes;

        var (few, many) = (Peak(FewRuns), Peak(ManyRuns));
        Bench.Row($"networks: peak memory for {ManyRuns} runs, against {FewRuns}", $"{many:0} MB", $"{few:0} MB", many / few, "");
        var gigabytes = (many + (Math.Max(0, many - few) * (WholeStudy - ManyRuns) / (ManyRuns - FewRuns))) / 1000;
        Bench.Row($"networks: that growth carried on to {WholeStudy} runs", $"{gigabytes:0.0} GB", "", null, Bench.AtMost(gigabytes, 8));
    }
}
