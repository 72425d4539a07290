using System.Globalization;
using PfmSharp.Cli.Tests.Detect;
using PfmSharp.Core.Responses;
using PfmSharp.Core.Statistics;

namespace PfmSharp.Cli.Tests.Findings;

/// <summary>Runs of four slabs along z in white noise and a slow wave that all voxels share. The first three are networks.</summary>
public abstract class NetworkScene : DetectRun
{
    protected const int Scans = 150, Slabs = 4, PerSlab = 5 * 5 * 2;

    /// <summary>In seconds: how near its event a moment must begin.</summary>
    protected const double Tolerance = 3;

    /// <summary>The moments do not depend on these, which save most of a small run's time.</summary>
    protected const string Quick = "-nopool -model spike";

    protected static (int X, int Y, int Z) Size => (5, 5, 2 * Slabs);

    /// <summary>In seconds, by network. They fall between scans.</summary>
    protected static double[][] Onsets => [[15.3, 88.9, 161.5, 233.1], [40.7, 113.2, 185.8, 257.4], [64.5, 137.1, 209.6]];

    /// <summary>[scan][voxel], in percent. A response is 2 high.</summary>
    protected static double[][] Percent(double[][] onsets, int seed = 1)
    {
        var random = new SeededRandom(seed);
        double wave = 0;
        double[] Frame(int scan)
        {
            wave = (0.7 * wave) + (0.15 * random.NextNormal());
            double[] signal = [.. Enumerable.Range(0, Slabs).Select(slab => (onsets.ElementAtOrDefault(slab) ?? []).Sum(onset => Response(onset, scan)))];
            return [.. Enumerable.Range(0, Slabs * PerSlab).Select(voxel => signal[voxel / PerSlab] + wave + (0.5 * random.NextNormal()))];
        }

        return [.. Enumerable.Range(0, Scans).Select(Frame)];
    }

    protected static double Response(double onset, int scan) => 2 * ResponseShape.Canonical.At((2 * scan) - onset) / ResponseShape.Canonical.At(5);

    /// <summary>The slab that holds most of a map, which must cover it and little else.</summary>
    protected static int SlabOf(float[] map)
    {
        double[] sums = [.. map.Chunk(PerSlab).Select(slab => slab.Sum(value => (double)Math.Abs(value)))];
        int best = Array.IndexOf(sums, sums.Max());
        Assert.InRange(sums[best] / sums.Sum(), 0.85, 1);
        Assert.InRange(map.Skip(best * PerSlab).Take(PerSlab).Count(value => value != 0), 0.8 * PerSlab, PerSlab);
        return best;
    }

    protected static void AssertTimes(IEnumerable<double> expected, double[] found)
    {
        Assert.Equal(expected.Count(), found.Length);
        Assert.All(expected.Order().Zip(found), pair => Assert.Equal(pair.First, pair.Second, Tolerance));
    }

    protected void WriteRun(string name, double[][] percent, double gain = 1) =>
        Write(name, Array.ConvertAll(percent, frame => Array.ConvertAll(frame, value => (float)(1000 + (10 * gain * value)))), Size);

    /// <summary>The slabs' means, as a table of parcels.</summary>
    protected void WriteParcels(string name, double[][] percent, string names = "a\tb\tc\td") =>
        File.WriteAllLines(Folder[name], [names, .. percent.Select(frame => string.Join('\t', frame.Chunk(PerSlab).Select(slab => 100 + slab.Average())))]);

    /// <summary>A column of numbers, with NaN for n/a.</summary>
    protected double[] Column(string table, string name)
    {
        string[][] lines = [.. File.ReadLines(Folder[table]).Select(line => line.Split('\t'))];
        int column = Array.IndexOf(lines[0], name);
        return [.. lines.Skip(1).Select(cells => cells[column] == "n/a" ? double.NaN : double.Parse(cells[column], CultureInfo.InvariantCulture))];
    }
}
