namespace PfmSharp.IO.Spaces;

/// <summary>What the values of one frame stand for: voxels, vertices, grayordinates, parcels or the columns of a table.</summary>
internal abstract record Space
{
    /// <summary>Values in one frame.</summary>
    public abstract int Count { get; }

    /// <summary>The plural word for one value's place: "voxels".</summary>
    public abstract string Unit { get; }

    /// <summary>One for each place, or none.</summary>
    public IReadOnlyList<string> Names { get; init; } = [];

    public abstract string Describe();

    /// <summary>
    /// Whether <paramref name="other"/> has the same places; if in another order, <paramref name="toOther"/> maps an index here to one there.
    /// </summary>
    public abstract bool Matches(Space other, out Func<int, int>? toOther);
}

/// <summary>The series of a text table, or the regions of an atlas.</summary>
/// <param name="Series">How many.</param>
/// <param name="SeriesInRows">Whether the file has time along its rows; text outputs follow.</param>
/// <param name="Extension">What a bare output prefix gains.</param>
internal sealed record TableSpace(int Series, bool SeriesInRows, string Extension) : Space
{
    /// <summary>Whether the series are means of regions, which no image format can place.</summary>
    public bool IsRegions { get; init; }

    public override int Count => Series;

    public override string Unit => IsRegions ? "regions" : "series";

    public override string Describe() => IsRegions ? $"{Series} regions" : $"{Series} series, one per {(SeriesInRows ? "row" : "column")}";

    public override bool Matches(Space other, out Func<int, int>? toOther)
    {
        toOther = null;
        return other is TableSpace && other.Count == Count;
    }
}

/// <summary>The vertices of a GIFTI file.</summary>
/// <param name="Vertices">How many.</param>
/// <param name="Structure">AnatomicalStructurePrimary, such as CortexLeft.</param>
/// <param name="NodeIndices">The vertex numbers, where the file lists them.</param>
internal sealed record SurfaceSpace(int Vertices, string? Structure = null, int[]? NodeIndices = null) : Space
{
    public override int Count => Vertices;

    public override string Unit => "vertices";

    public override string Describe() => $"{Vertices}{(NodeIndices is null ? "" : " listed")} vertices{(Structure is null ? "" : $" of {Structure}")}";

    public override bool Matches(Space other, out Func<int, int>? toOther)
    {
        toOther = null;
        return other is SurfaceSpace surface && surface.Count == Count
            && (Structure is null || surface.Structure is null || Structure == surface.Structure)
            && ((NodeIndices ?? surface.NodeIndices) is null || Numbered().AsSpan().SequenceEqual(surface.Numbered()));
    }

    /// <summary>The vertex of each place.</summary>
    public int[] Numbered() => NodeIndices ?? IO.Names.Selector.All(Vertices);

    /// <summary>Whether it can lie on a surface of so many vertices.</summary>
    public bool Fits(int vertices) => NodeIndices?.All(node => node >= 0 && node < vertices) ?? Vertices == vertices;

    /// <summary>For each vertex of such a surface its place, or -1. Null if it does not fit.</summary>
    public int[]? PlacesOn(int vertices)
    {
        ILookup<int, int> places = Numbered().Index().ToLookup(one => one.Item, one => one.Index);
        return Fits(vertices) ? [.. Enumerable.Range(0, vertices).Select(vertex => places[vertex].FirstOrDefault(-1))] : null;
    }
}

/// <summary>The grayordinates or parcels of a CIFTI file.</summary>
/// <param name="Places">How many.</param>
/// <param name="IsParcels">Parcels, not vertices and voxels.</param>
/// <param name="MapXml">The MatrixIndicesMap element, which outputs copy whole.</param>
/// <param name="Identity">The structures and indices that it lists, free of differences in layout.</param>
internal sealed record CiftiSpace(int Places, bool IsParcels, string MapXml, string Identity) : Space
{
    /// <summary>Null for parcels.</summary>
    public Cifti.BrainModels? Models { get; init; }

    public Cifti.CortexVertices Cortex { get; init; } = new();

    public override int Count => Places;

    public override string Unit => IsParcels ? "parcels" : "grayordinates";

    public override string Describe() => $"{Places} CIFTI {Unit}";

    public override bool Matches(Space other, out Func<int, int>? toOther)
    {
        int[]? places = PlacesIn(other);
        toOther = places is null || places.Contains(-1) ? null : index => places[index];
        return toOther is not null || IsSame(other);
    }

    /// <summary>For each grayordinate its index in another list of them, or -1. Null for the same list, or a space of another kind.</summary>
    public int[]? PlacesIn(Space other) =>
        other is CiftiSpace { Models: { } theirs } && !IsSame(other) ? Models?.PlacesIn(Count, theirs, other.Count) : null;

    private bool IsSame(Space other) => other is CiftiSpace cifti && cifti.Count == Count && cifti.Identity == Identity;
}
