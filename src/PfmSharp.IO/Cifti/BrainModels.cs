using PfmSharp.IO.Xml;

namespace PfmSharp.IO.Cifti;

/// <summary>Which vertex or voxel each grayordinate is, so that files which list different ones can be matched.</summary>
internal sealed class BrainModels
{
    private const int IndexBits = 20;

    private readonly List<Model> models = [];

    /// <summary>The matrix of the voxels' grid, as rounded text.</summary>
    public string Volume { get; set; } = "";

    /// <summary>That matrix; null where there are no voxels.</summary>
    public Spaces.Affine? Affine => Afni.Niml.NumberList(Volume) is { Length: 12 } values ? new(values) : null;

    /// <summary>The place of each voxel among the <paramref name="count"/> grayordinates, by its indices.</summary>
    public Dictionary<(int, int, int), int> Voxels(int count)
    {
        static (int, int, int) Indices(long number) => ((int)(number >> (2 * IndexBits)), (int)((number >> IndexBits) % (1 << IndexBits)), (int)(number % (1 << IndexBits)));
        return Places(count).Where(one => one.Item1.Domain == Volume).DistinctBy(one => one.Item1.Number).ToDictionary(one => Indices(one.Item1.Number), one => one.Index);
    }

    /// <summary>Starts the model of the element that the reader is at.</summary>
    public void Add(SafeXml xml) => models.Add(new Model(
        xml["BrainStructure"] ?? "", xml["SurfaceNumberOfVertices"], Numbers.Integer(xml["IndexOffset"]) ?? 0, Numbers.Integer(xml["IndexCount"]) ?? 0));

    /// <summary>Gives the last model its vertices, or its voxels' triples.</summary>
    public void List(string indices, bool areVoxels)
    {
        if (models.Count > 0)
        {
            models[^1] = models[^1] with { Indices = indices, AreVoxels = areVoxels };
        }
    }

    /// <summary>For each of <paramref name="count"/> places here, its index among <paramref name="other"/>'s, or -1.</summary>
    public int[] PlacesIn(int count, BrainModels other, int otherCount)
    {
        var theirs = new Dictionary<(string, long), int>();
        foreach (((string, long) place, int index) in other.Places(otherCount))
        {
            theirs[place] = index;
        }

        var indices = new int[count];
        Array.Fill(indices, -1);
        foreach (((string, long) place, int index) in Places(count))
        {
            indices[index] = theirs.GetValueOrDefault(place, -1);
        }

        return indices;
    }

    // A voxel is the same place under whichever structure a file lists it.
    private IEnumerable<((string Domain, long Number), int Index)> Places(int count)
    {
        foreach (Model model in models)
        {
            string domain = model.AreVoxels ? Volume : $"{model.Structure} {model.MeshSize}";
            IEnumerable<long> listed = model.Indices.Split((char[]?)null, StringSplitOptions.RemoveEmptyEntries).Select(word => Numbers.Integer(word) ?? -1);
            long index = model.Offset;
            foreach (long[] place in listed.Chunk(model.AreVoxels ? 3 : 1).TakeWhile((_, n) => n < model.Count && index >= 0 && index < count))
            {
                yield return ((domain, place.Aggregate((number, coordinate) => (number << IndexBits) + coordinate)), (int)index++);
            }
        }
    }

    private sealed record Model(string Structure, string? MeshSize, long Offset, long Count, string Indices = "", bool AreVoxels = false);
}
