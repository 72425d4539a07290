using PfmSharp.Analyses.Moments;
using PfmSharp.Core.Moments;
using PfmSharp.Core.Networks;
using PfmSharp.IO;

namespace PfmSharp.Analyses.Networks;

/// <summary>A moment without its map.</summary>
internal sealed record Occurrence(double Onset, double Duration, int Sign, int Voxels, double P);

/// <summary>The moments of all runs. Memory holds a sketch of each; the maps wait in a temporary file until their networks are known.</summary>
internal sealed class StudyMoments(int places, long seed) : IDisposable
{
    private const int BufferBytes = 1 << 16;

    private readonly Sketch sketch = new(places, seed);
    private readonly string path = Path.Join(Path.GetTempPath(), $"pfm-networks-{Path.GetRandomFileName()}");
    private BinaryWriter? spool;

    public List<(DetectedRun Result, Occurrence[] Moments)> Runs { get; } = [];

    public List<double[][]> Sketches { get; } = [];

    public List<double[][]> SurrogateSketches { get; } = [];

    public ChanceCount Chance { get; } = new();

    /// <summary>The results whose moments were held against no surrogates.</summary>
    public List<DetectedRun> Untested { get; } = [];

    public void Add(DetectedRun result, RunMoments run)
    {
        static Occurrence WithoutMap(TimedMoment one) => new(one.Onset, one.Duration, one.Found.Sign, one.Found.Map.Places.Length, one.Found.P);
        Runs.Add((result, Array.ConvertAll(run.Moments, WithoutMap)));
        Sketches.Add(Array.ConvertAll(run.Moments, moment => sketch.Of(moment.Found.Map)));
        SurrogateSketches.Add(Array.ConvertAll(run.SurrogateMaps, sketch.Of));
        FileErrors.WhileWriting(path, () => Array.ForEach(run.Moments, moment => Keep(moment.Found.Map)));
        if (run.AreTested)
        {
            Chance.Add(run.SurrogateCounts);
        }
        else
        {
            Untested.Add(result);
        }
    }

    /// <summary>Each network's mean map, given the network of every moment in the order in which they were added.</summary>
    public float[][] MeanMaps(int networks, int[] labels)
    {
        float[][] maps = Array.ConvertAll(new int[networks], _ => new float[places]);
        if (spool is null)
        {
            return maps;
        }

        spool.BaseStream.Position = 0;
        using var reader = new BinaryReader(spool.BaseStream, System.Text.Encoding.UTF8, leaveOpen: true);
        Dictionary<int, int> sizes = labels.CountBy(label => label).ToDictionary();
        foreach (int label in labels)
        {
            (float[] map, int size) = (maps[label], sizes[label]);
            for (int left = reader.ReadInt32(), place = 0; left > 0; left--)
            {
                place += reader.Read7BitEncodedInt();
                map[place] += reader.ReadSingle() / size;
            }
        }

        return maps;
    }

    public void Dispose() => spool?.Dispose();

    private void Keep(SparseMap map)
    {
        spool ??= new BinaryWriter(new FileStream(path, FileMode.CreateNew, FileAccess.ReadWrite, FileShare.None, BufferBytes, FileOptions.DeleteOnClose));
        spool.Write(map.Places.Length);
        for (int i = 0; i < map.Places.Length; i++)
        {
            spool.Write7BitEncodedInt(map.Places[i] - (i > 0 ? map.Places[i - 1] : 0));
            spool.Write(Math.Abs(map.Values[i]));
        }

        spool.Flush();
    }
}
