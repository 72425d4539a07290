namespace PfmSharp.IO.Cifti;

/// <summary>Which vertices each grayordinate or parcel of a CIFTI file has. The lists stay text until they are needed.</summary>
internal sealed class CortexVertices
{
    private readonly List<(string Structure, string Vertices, long First, int Step)> lists = [];

    /// <summary>The number of vertices of each structure's surface.</summary>
    public Dictionary<string, long?> Sizes { get; } = [];

    /// <summary>The vertices belong to the place <paramref name="first"/> and, with a step of 1, to those after it.</summary>
    public void Add(string structure, string vertices, long first, int step) => lists.Add((structure, vertices, first, step));

    /// <summary>For each vertex of a structure its place, or -1. Null if its surface has another number of them.</summary>
    public int[]? PlacesOn(string structure, int vertices)
    {
        int[] places = [.. Enumerable.Repeat(-1, vertices)];
        foreach ((_, string listed, long first, int step) in lists.Where(list => list.Structure == structure))
        {
            foreach ((int index, double vertex) in Afni.Niml.NumberList(listed).Index().Where(one => one.Item >= 0 && one.Item < vertices))
            {
                places[(int)vertex] = (int)(first + (step * index));
            }
        }

        return (Sizes.GetValueOrDefault(structure) ?? vertices) == vertices ? places : null;
    }
}
