using System.Globalization;
using PfmSharp.Core.Simd;

namespace PfmSharp.Benchmarks;

/// <summary>Our whole program against other solvers' paths alone, by the series. They take the first series of the same run.</summary>
internal static class PathRows
{
    private const int Scans = 156;

    public static void Yardsticks(Bench bench)
    {
        var lanes = VectorWidths.Widest == VectorWidth.Bits512 ? 8 : 4;
        var lanesProgram = Compile(bench, "lanes", "-mprefer-vector-width=512", "-DB=4", $"-DLANES={lanes}");
        var pathsProgram = Compile(bench, "paths", "-fno-math-errno", "-fno-trapping-math");
        var gam = bench.Inputs.Kernel("GAM", 2);
        Against(bench, $"lasso, GAM, against `lanes.c` with {lanes} lanes", "lasso", "GAM", 2, lanesProgram, [gam, Raw(bench, 48_000), $"{Scans}"], 1);
        foreach (var (algorithm, model, tr, series) in new[]
        {
            ("dantzig", "GAM", 2, 16_000), ("lasso", "SPMG1", 2, 4000), ("dantzig", "SPMG1", 2, 4000), ("lasso", "SPMG1", 0.72, 4000), ("dantzig", "SPMG1", 0.72, 4000),
        })
        {
            string[] words = [algorithm, bench.Inputs.Kernel(model, tr), Raw(bench, series), $"{Scans}", $"{Scans}", $"{(algorithm == "lasso" ? Scans - 2 : Scans / 2)}"];
            Against(bench, $"{algorithm}, {model} at TR {tr}, against `paths.c`", algorithm, model, tr, pathsProgram, words, 0.5);
        }
    }

    /// <summary>PFM_BENCH_RSCRIPT and PFM_BENCH_PYTHON name the interpreters, where those on the path lack the packages.</summary>
    public static void Peers(Bench bench)
    {
        foreach (var (name, variable, program, script) in new[]
        {
            ("R's `lars`", "PFM_BENCH_RSCRIPT", "Rscript", "lars.R"), ("scikit-learn's `lars_path`", "PFM_BENCH_PYTHON", "python3", "lars_path.py"),
        })
        {
            var interpreter = Environment.GetEnvironmentVariable(variable) ?? program;
            string[] Words(int series) => [Path.Combine(Bench.Root, "tests", "PfmSharp.Benchmarks", "Peers", script), bench.Inputs.Kernel("GAM", 2), bench.Inputs.Raw(series), $"{Scans}"];
            var works = new Job(bench.Pfm("").Folder, interpreter, Words(1)).Works();
            Against(bench, $"lasso, GAM, against {name}", "lasso", "GAM", 2, works ? interpreter : null, Words(100), null);
        }
    }

    private static string Raw(Bench bench, int series) => bench.Inputs.Raw(bench.Series(series));

    private static void Against(Bench bench, string work, string algorithm, string model, double tr, string peer, string[] words, double? limit)
    {
        if (peer is null)
        {
            Bench.Note(work, "the peer is absent");
            return;
        }

        var series = bench.Series(50_000);
        var input = bench.Inputs.Run(series, Scans, tr);
        var (ours, theirs) = bench.Pair(
            () => bench.Pfm($"-input {input} -algorithm {algorithm} -hrf {model} -jobs 1 -beta b.nii").Seconds() / series,
            () => 1e-6 * double.Parse(new Job(bench.Pfm("").Folder, peer, words).Run(watchMemory: false).Output.Split(' ')[0], CultureInfo.InvariantCulture));
        Bench.Row(work, Bench.Time(ours), Bench.Time(theirs), ours / theirs, limit is { } most ? Bench.AtMost(ours / theirs, most) : "");
    }

    private static string Compile(Bench bench, string name, params string[] flags)
    {
        var program = Path.Combine(bench.Folder, name);
        return new Job(bench.Folder, "cc", ["-O3", "-march=native", .. flags, Bench.Shared("yardstick", name + ".c"), "-lm", "-o", program]).Works() ? program : null;
    }
}
