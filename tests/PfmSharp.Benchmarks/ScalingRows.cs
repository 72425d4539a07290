namespace PfmSharp.Benchmarks;

/// <summary>The main command against itself: larger runs, more threads, more outputs.</summary>
internal static class ScalingRows
{
    private static readonly string[] Algorithms = ["lasso", "dantzig"];

    public static void Growth(Bench bench)
    {
        var series = bench.Series(50_000);
        foreach (var algorithm in Algorithms)
        {
            string Plain(string input) => $"-input {input} -algorithm {algorithm} -jobs 1 -beta b.nii";
            bench.Compare($"{algorithm}, 1,500 scans against 150", Plain(bench.Inputs.Run(series, 1500)), Plain(bench.Inputs.Run(series, 150)), 25, pairs: 1);

            var (large, small) = (bench.Pfm(Plain(bench.Inputs.Run(10 * series))).Run(watchMemory: true), bench.Pfm(Plain(bench.Inputs.Run(series))).Run(watchMemory: true));
            var (time, memory) = (large.Seconds / small.Seconds, large.PeakMegabytes / small.PeakMegabytes);
            Bench.Row($"{algorithm}, 10 times the voxels", Bench.Time(large.Seconds), Bench.Time(small.Seconds), time, Bench.AtMost(time, 11));
            Bench.Row($"{algorithm}, the same: peak memory", $"{large.PeakMegabytes:0} MB", $"{small.PeakMegabytes:0} MB", memory, Bench.AtMost(memory, 11));
        }
    }

    public static void Threads(Bench bench)
    {
        var input = bench.Inputs.Run(bench.Series(100_000));
        foreach (var algorithm in Algorithms)
        {
            bench.TwoThreads(algorithm, $"-input {input} -algorithm {algorithm} -beta b.nii");
        }

        bench.TwoThreads("detect", $"detect -input {bench.Inputs.Run(bench.Series(50_000))} -prefix p");
        bench.TwoThreads("lag", $"lag {LagRows.Phantom(bench, tr: 1).Input} run --nothresh");
    }

    public static void Options(Bench bench)
    {
        var series = bench.Series(50_000);
        var input = bench.Inputs.Run(series);
        foreach (var algorithm in Algorithms)
        {
            string Run(string run, string options, int jobs = 1) => $"-input {run} -algorithm {algorithm} -jobs {jobs} {options}";
            var plain = Run(input, "-beta b.nii");
            if (algorithm == "lasso")
            {
                bench.Compare("lasso, `-outALL` against `-beta`", Run(input, "-outALL yes"), plain, 2);
            }

            bench.Compare($"{algorithm}, gzip in and out, two threads", Run(bench.Inputs.Run(series, extension: ".nii.gz"), "-beta b.nii.gz", 2), Run(input, "-beta b.nii", 2), 1.5);
            bench.Compare($"{algorithm}, `-hrf_vol`", $"{plain} -hrf_vol {bench.Inputs.KernelVolume(series)}", plain, 2);
            bench.Compare($"{algorithm}, `-LHS` with 24 columns", $"{plain} -LHS {bench.Inputs.Regressors(24)}", plain, 2);
            bench.Compare(
                $"{algorithm}, an empty or constant voxel against a fitted one",
                () => bench.Pfm(Run(bench.Inputs.Run(100, idle: 10 * series), "-beta b.nii")).Seconds() / (10 * series),
                () => bench.Pfm(plain).Seconds() / series,
                0.05);
        }
    }

    public static void Memory(Bench bench)
    {
        const int scans = 400;
        var series = bench.Series(200_000);
        var size = 4e-6 * series * scans;
        foreach (var algorithm in Algorithms)
        {
            foreach (var (outputs, limit) in new[] { ("-beta b.nii", 1.2), ("-outALL yes", 2.2) })
            {
                var peak = bench.Pfm($"-input {bench.Inputs.Run(series, scans)} -algorithm {algorithm} -jobs {Environment.ProcessorCount} {outputs}").Run(watchMemory: true).PeakMegabytes;
                var ratio = (peak - 200) / size;
                Bench.Row($"{algorithm}, `{outputs.Split(' ')[0]}`: peak memory less 200 MB, against the input", $"{peak:0} MB", $"{size:0} MB", ratio, Bench.AtMost(ratio, limit));
            }
        }
    }

    public static void StartUp(Bench bench)
    {
        var project = Directory.CreateDirectory(Path.Combine(bench.Folder, "hello")).FullName;
        File.WriteAllText(Path.Combine(project, "Program.cs"), """System.Console.WriteLine("hello");""");
        File.WriteAllText(
            Path.Combine(project, "hello.csproj"),
            """<Project Sdk="Microsoft.NET.Sdk"><PropertyGroup><OutputType>Exe</OutputType><TargetFramework>net10.0</TargetFramework></PropertyGroup></Project>""");
        var hello = new Job(bench.Folder, bench.Publish(project, "hello"));
        bench.Compare(
            "one text series, against a .NET program that prints a line", () => bench.Pfm($"-input {bench.Inputs.OneSeries()} -TR 2 -beta b.1D").Seconds(), hello.Seconds, 3, pairs: 21);
    }
}
