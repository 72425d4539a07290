using System.Globalization;
using PfmSharp.Cli.Tests.Detect;
using PfmSharp.Core.Responses;
using PfmSharp.Core.Statistics;

namespace PfmSharp.Cli.Tests.Responses;

/// <summary>A raw run of three slabs along z, labelled 1 to 3: a quick response, a slow one to other events, and noise.</summary>
public abstract class ResponseRun : DetectRun
{
    protected const int Scans = 160, PerSlab = 6 * 6 * 4;

    protected const string Input = "-input @run.nii", Parcels = "-parcels @parcels.nii", Events = "-events @events.tsv";

    protected ResponseRun()
    {
        var random = new SeededRandom(1);
        Frames = [.. Enumerable.Range(0, Scans).Select(t => Slabs(slab => 1000 + (10 * (Signal(slab, t) + (0.4 * random.NextNormal())))))];
        Write("run.nii", Frames, Size);
        Write("parcels.nii", [Slabs(slab => slab + 1)], Size);
        IEnumerable<string> rows = Onsets.SelectMany((onsets, slab) => onsets.Select(onset => $"{onset}\t0\tkind{slab}"));
        File.WriteAllLines(Folder["events.tsv"], rows.Prepend("onset\tduration\ttrial_type"));
    }

    protected static (int X, int Y, int Z) Size => (6, 6, 12);

    protected static double[] Peaks => [3.8, 7];

    /// <summary>In seconds. They fall on scans, so that detection can be exact.</summary>
    protected static int[][] Onsets => [[20, 74, 130, 196, 262], [44, 104, 160, 228, 284], []];

    protected float[][] Frames { get; }

    /// <summary>In percent, with a height of 2.</summary>
    protected static double Signal(int slab, int scan) =>
        Onsets[slab].Sum(onset => 2 * ResponseShape.Canonical.At(((2 * scan) - onset) * 5 / Peaks[slab]) / ResponseShape.Canonical.At(5));

    protected static float[] Slabs(Func<int, double> value) => [.. Enumerable.Range(0, 3 * PerSlab).Select(i => (float)value(i / PerSlab))];

    protected static double Number(string cell) => double.Parse(cell, CultureInfo.InvariantCulture);

    private protected Outcome Respond(string words, string prefix = "r") => Pfm($"response {words} -prefix @{prefix} -overwrite");

    protected Dictionary<string, string>[] Regions(string prefix = "r")
    {
        string[][] lines = [.. File.ReadLines(Folder[$"{prefix}_responses.tsv"]).Select(line => line.Split('\t'))];
        return [.. lines.Skip(1).Select(cells => lines[0].Zip(cells).ToDictionary())];
    }
}
