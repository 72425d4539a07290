using System.Collections.Concurrent;
using System.Text.Json;
using PfmSharp.Cli.Tests.Datasets;
using PfmSharp.Core.Space;
using PfmSharp.IO;
using PfmSharp.IO.Spaces;

namespace PfmSharp.Cli.Tests.Lag;

/// <summary>A folder with a small phantom and the files that options name. In a command line, <c>@name</c> stands for a file in it.</summary>
public sealed class LagStudy : IDisposable
{
    internal static readonly VoxelGrid Grid = new(8, 7, 5, 3, 3, 3);
    internal static readonly VolumeSpace Space = new(Grid.Nx, Grid.Ny, Grid.Nz, Affine.Diagonal(3, 3, 3));

    private readonly TempFolder folder = new();
    private readonly ConcurrentDictionary<string, LagRun> runs = new();
    private int count;

    public LagStudy()
    {
        Save("run.nii", Phantom.Frames());
        Save("noisy.nii", new LagPhantom(Phantom.Plan with { Noise = 6 }).Frames());
        Save("periodic.nii", new LagPhantom(Phantom.Plan with { Band = (0.058, 0.067), Noise = 5 }).Frames());
        Save("head.nii", new LagPhantom(Phantom.Plan with { Grid = new(12, 12, 10, 3, 3, 3), HasAir = true }).Frames(),
            Space with { Nx = 12, Ny = 12, Nz = 10 });
        SaveMap("all.nii", _ => 1);
        SaveMap("labels.nii", voxel => Grid.Position(voxel).X);
        SaveTable("signal.txt", Phantom.Plan.Frames, t => $"{Phantom.Signal(t * Phantom.Plan.Tr)}");
        SaveTable("long.txt", 2 * Phantom.Plan.Frames, t => $"{Phantom.Signal(t - 10)}");
        SaveTable("motion.txt", Phantom.Plan.Frames, t => string.Join(' ', Enumerable.Range(1, 6).Select(column => Math.Sin(0.1 * t * column))));
        SaveTable("slices.txt", Grid.Nz, slice => $"{0.3 * slice}");
    }

    internal LagPhantom Phantom { get; } = new(new PhantomPlan(1, 1.5, 140) { Grid = Grid, HasAir = false, Delays = (-3, 3), Noise = 0.3 });

    internal string this[string name] => folder[name];

    public void Dispose() => folder.Dispose();

    /// <summary>
    /// The outcome of <c>pfm lag</c> with these options, run once.
    /// Unless they say otherwise, the input is the phantom, every voxel is analysed and there is no null.
    /// </summary>
    internal LagRun Lag(string options) => runs.GetOrAdd(options.Trim(), line =>
    {
        line = (line.StartsWith('@') ? line : "@run.nii " + line) + (line.Contains("--numnull") ? "" : " --numnull 0");
        line += line.Contains("@head") || line.Split(' ').Intersect(["-mask", "--brainmask", "--corrmask"]).Any() ? "" : " --nothresh";
        line += line.Contains("--nprocs") ? "" : " -jobs 1";
        string[] words = [.. line.Split(' ', StringSplitOptions.RemoveEmptyEntries).Select(word => word[0] == '@' ? this[word[1..]] : word)];
        string root = Path.Combine(Directory.CreateDirectory(this[$"out{Interlocked.Increment(ref count)}"]).FullName, "x");
        return new LagRun(root, InProcess.Pfm(["lag", words[0], root, .. words[1..]]));
    });

    internal void Save(string name, float[][] frames, Space space = null) => Volumes.Write(this[name], frames, space ?? Space, Phantom.Plan.Tr);

    internal void SaveMap(string name, Func<int, double> value) => Save(name, [[.. Enumerable.Range(0, Grid.Count).Select(voxel => (float)value(voxel))]]);

    internal void SaveTable(string name, int rows, Func<int, string> row) => File.WriteAllLines(this[name], Enumerable.Range(0, rows).Select(row));
}

/// <summary>The files of one run, by the names that follow <c>_desc-</c>.</summary>
internal sealed record LagRun(string Root, Outcome Outcome)
{
    public string[] Files => [.. Directory.GetFiles(Path.GetDirectoryName(Root)).Select(Path.GetFileName).Order(StringComparer.Ordinal)];

    public JsonElement Options => Sidecar("runoptions_info");

    /// <summary>A number that the record holds for a pass, counted from 0.</summary>
    public double Pass(int pass, string name) => Options.GetProperty("passes")[pass].GetProperty(name).GetDouble();

    public string PathOf(string name)
    {
        Outcome.Succeeds();
        return Assert.Single(Directory.GetFiles(Path.GetDirectoryName(Root), $"{Path.GetFileName(Root)}_desc-{name}.*"), path =>
            !path.EndsWith(".json", StringComparison.Ordinal));
    }

    public float[][] Frames(string name) => Volumes.Read(PathOf(name));

    /// <summary>A text file of one row reads as one series.</summary>
    public float[] Map(string name) => [.. Frames(name).SelectMany(frame => frame)];

    public JsonElement Sidecar(string name)
    {
        Outcome.Succeeds();
        return JsonElement.Parse(File.ReadAllText($"{Root}_desc-{name}.json"));
    }
}
