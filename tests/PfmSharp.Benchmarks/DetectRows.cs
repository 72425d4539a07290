namespace PfmSharp.Benchmarks;

/// <summary><c>pfm detect</c> against the main command's LASSO, and its options against its default.</summary>
internal static class DetectRows
{
    public static void Ratios(Bench bench)
    {
        static string Detect(string input, string options = "") => $"detect -input {input} {options} -jobs 1 -prefix p";

        var series = bench.Series(50_000);
        var input = bench.Inputs.Run(series);
        foreach (var kernel in (string[])["SPMG1", "GAM"])
        {
            bench.Compare($"detect against lasso, {kernel}", Detect(input, $"-hrf {kernel}"), $"-input {input} -algorithm lasso -hrf {kernel} -jobs 1 -beta b.nii", 2);
        }

        // One run serves as every echo, so that the search meets the same series as it does with one.
        bench.Compare("detect, three echoes against one", Detect($"{input} {input} {input}", "-TE 15 30 45"), Detect(input), 1.5);
        bench.Compare("detect, blocks against spikes", Detect(input, "-model block"), Detect(input), 3);
        bench.Compare("detect, with a report against without", Detect(input, "-report p.html"), Detect(input), 1.5);

        bench.Compare("response by neighbourhood, blind, against detect", $"response -input {input} -jobs 1 -prefix p", Detect(input), 4);

        // The default has a fixed cost, its calibration, which would flatter this ratio on a small run.
        bench.Compare("detect, stability with 30 subsets against the default", Detect(input, "-criteria stability -subsets 30"), Detect(input), 30, pairs: 1);
    }
}
