using System.Globalization;
using PfmSharp.Cli.Tests.Detect;
using PfmSharp.Core.Hrf;
using PfmSharp.Core.Statistics;

namespace PfmSharp.Cli.Tests.Inputs;

/// <summary>Two small raw runs at a TR of 2 s, one with events and one with a travelling wave, and the means to spoil them.</summary>
public abstract class OrdinaryRun : DetectRun
{
    protected const int Scans = 100, Voxels = 16, Active = 8;

    /// <summary>Where NIfTI-1 keeps these fields.</summary>
    protected const int DataOffsetAt = 108, TimeOffsetAt = 136;

    protected static readonly (int X, int Y, int Z) Size = (4, 2, 2);

    protected static readonly double[] Kernel = ResponseModel.Parse("SPMG1").SampleBasis(2).Functions[0];

    private static readonly (double Speed, double Phase)[] Waves = MakeWaves();

    /// <summary>The first half of the voxels respond 40 and 140 s after the first scan.</summary>
    protected static float[][] Events(double percent = 3, int seed = 1)
    {
        var random = new SeededRandom(seed);
        double Response(int t) => (Kernel.ElementAtOrDefault(t - 20) + Kernel.ElementAtOrDefault(t - 70)) / Kernel.Max();
        return Frames((t, voxel) => 1000 + (voxel < Active ? 10 * percent * Response(t) : 0) + random.NextNormal());
    }

    /// <summary>In seconds.</summary>
    protected static double Delay(int voxel) => (voxel % Size.X) - 1.0;

    protected static double Wave(double seconds) => Waves.Sum(wave => Math.Cos((wave.Speed * seconds) + wave.Phase));

    /// <param name="start">When each voxel's first scan was taken.</param>
    protected static float[][] Travelling(Func<int, double> start)
    {
        var random = new SeededRandom(2);
        return Frames((t, voxel) => 1000 + (3 * Wave(start(voxel) + (2 * t) - Delay(voxel))) + random.NextNormal());
    }

    protected static float[][] Frames(Func<int, int, double> value) =>
        [.. Enumerable.Range(0, Scans).Select(t => Enumerable.Range(0, Voxels).Select(voxel => (float)value(t, voxel)).ToArray())];

    protected static string Text(double value) => double.IsNaN(value) ? "n/a" : value.ToString(CultureInfo.InvariantCulture);

    protected void Write(string name, float[][] frames) => Write(name, frames, Size);

    protected void Put(string name, string text)
    {
        Directory.CreateDirectory(Path.GetDirectoryName(Folder[name]));
        File.WriteAllText(Folder[name], text);
    }

    protected void PutRows(string name, int rows, Func<int, string> row, string? header = null) =>
        Put(name, (header is null ? "" : header + "\n") + string.Concat(Enumerable.Range(0, rows).Select(index => row(index) + "\n")));

    /// <summary>A negative place counts from the file's end.</summary>
    protected void Patch(string name, int at, float value)
    {
        byte[] bytes = File.ReadAllBytes(Folder[name]);
        BitConverter.GetBytes(value).CopyTo(bytes, at < 0 ? bytes.Length + at : at);
        File.WriteAllBytes(Folder[name], bytes);
    }

    /// <summary>The writer lets no NaN or infinity through.</summary>
    protected void Spoil(string name, int scan, int voxel, float value) => Patch(name, sizeof(float) * (((scan - Scans) * Voxels) + voxel), value);

    protected void Copy(params string[] names) => Array.ForEach(names, name => File.Copy(Repository.Data("inputs/" + name), Folder[name]));

    private protected Outcome Lag(string input, string options = "") =>
        Pfm($"lag @{input} @l --nothresh --numnull 0 --spatialfilt 0 --passes 1 -overwrite {options}");

    /// <summary>Each voxel's delay less its true one.</summary>
    protected double[] DelayErrors() => [.. Read("l_desc-maxtime_map.nii.gz")[0].Select((delay, voxel) => delay - Delay(voxel))];

    /// <summary>Those that all the responding voxels share.</summary>
    protected double[] Onsets() =>
    [
        .. from line in File.ReadLines(Folder["p_events.tsv"]).Skip(1)
           group line by double.Parse(line.Split('\t')[0], CultureInfo.InvariantCulture) into events
           where events.Count() >= Active
           orderby events.Key
           select events.Key,
    ];

    private protected static void Warns(Outcome outcome, params string[] words) => Assert.Contains(
        outcome.Succeeds().Error.Split('\n'), line => line.StartsWith("pfm: warning: ", StringComparison.Ordinal) && words.All(line.Contains));

    private static (double, double)[] MakeWaves()
    {
        var random = new SeededRandom(3);
        return [.. Enumerable.Range(0, 24).Select(k => (2 * Math.PI * (0.015 + (0.0043 * k)), 3 * random.NextNormal()))];
    }
}
