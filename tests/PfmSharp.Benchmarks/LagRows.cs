using PfmSharp.Core.Space;
using PfmSharp.Testing;

namespace PfmSharp.Benchmarks;

/// <summary><c>pfm lag</c> with its defaults, against the time that it takes merely to compress the run, and against rapidtide.</summary>
internal static class LagRows
{
    private const int Frames = 300, Side = 50;

    public static void Speed(Bench bench)
    {
        foreach (var tr in new[] { 1, 2 })
        {
            var (grid, input) = Phantom(bench, tr);
            Job Lag(int jobs, string options = "") => bench.Pfm($"lag {input} run --nothresh -jobs {jobs} {options}");
            var work = $"lag, {grid.Count:N0} voxels of {Frames} frames at TR {tr}";

            var gzip = Lag(1) with { Program = "gzip", Words = ["-1", "--keep", "--force", "--suffix", ".packed", input] };
            if (gzip.Works())
            {
                bench.Compare($"{work}, against `gzip -1`", () => Lag(1).Seconds(), gzip.Seconds, 3);
                File.Delete(Path.Combine(gzip.Folder, input + ".packed"));
            }
            else
            {
                Bench.Note(work, "gzip is not installed");
            }

            var (peak, size) = (Lag(Environment.ProcessorCount).Run(watchMemory: true).PeakMegabytes, 4e-6 * grid.Count * Frames);
            Bench.Row($"{work}: peak memory less 200 MB, against the input", $"{peak:0} MB", $"{size:0} MB", (peak - 200) / size, Bench.AtMost((peak - 200) / size, 3));

            var (sharp, one) = bench.Pair(() => Lag(1, "--sharp").Seconds(), () => Lag(1).Seconds());
            Bench.Row($"{work}: `--sharp` against the default", Bench.Time(sharp), Bench.Time(one), sharp / one, "");
        }

        AgainstRapidtide(bench);
    }

    /// <summary>A small head, since rapidtide takes minutes for it. Both have their defaults and one thread.</summary>
    private static void AgainstRapidtide(Bench bench)
    {
        var phantom = new LagPhantom(new PhantomPlan(1, 1, Frames));
        VoxelGrid grid = phantom.Plan.Grid;
        var input = bench.Inputs.Volume("lag-head.nii", (grid.Nx, grid.Ny, grid.Nz), Frames, 1, phantom.Fill);
        var work = $"lag, a head of {phantom.Head.Count(inside => inside):N0} voxels and {Frames} frames, against rapidtide";
        Job Ours() => bench.Pfm($"lag {input} run -jobs 1");
        Job Theirs(params string[] words) => Ours() with { Program = "rapidtide", Words = words };
        if (Theirs("--help").Works())
        {
            bench.Compare(work, () => Ours().Seconds(), () => Theirs(input, "run", "--noprogressbar").Seconds(), 0.01, pairs: 1);
        }
        else
        {
            Bench.Note(work, "rapidtide is not on the PATH");
        }
    }

    /// <summary>The head fills the grid and every voxel is analysed, so none is cheap.</summary>
    public static (VoxelGrid Grid, string Input) Phantom(Bench bench, int tr)
    {
        var grid = new VoxelGrid(Side, Side, Math.Max(4, bench.Series(100_000) / (Side * Side)), 3, 3, 3);
        var phantom = new LagPhantom(new PhantomPlan(1, tr, Frames) { Grid = grid, HasAir = false });
        return (grid, bench.Inputs.Volume($"lag-{grid.Count}-{tr}.nii", (grid.Nx, grid.Ny, grid.Nz), Frames, tr, phantom.Fill));
    }
}
