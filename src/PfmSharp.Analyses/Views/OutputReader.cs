using PfmSharp.Analyses.Results;
using PfmSharp.IO.Json;
using PfmSharp.IO.Text;
using PfmSharp.IO.Writing;

namespace PfmSharp.Analyses.Views;

/// <summary>A result's outputs by their names, from memory or from its files. A view that reads only this is the same either way.</summary>
/// <param name="Manifest">It tells the roles.</param>
/// <param name="Members">How many values a volume has.</param>
/// <param name="Values">Those of a dataset, for the members.</param>
/// <param name="Table">A table with a line of names.</param>
internal sealed record OutputReader(JsonRecord Manifest, int Members, Func<string, OutputContent> Values, Func<string, OutputTable> Table)
{
    /// <summary>Whether an output was written, and is still there.</summary>
    public Predicate<string> Has { get; init; } = name => Manifest["outputs"].Has(name);

    /// <param name="result">It has just been computed.</param>
    /// <param name="manifest">Its own.</param>
    /// <param name="voxels">The members' places, ascending.</param>
    public static OutputReader Of(Result result, JsonRecord manifest, int[] voxels)
    {
        OutputContent Values(string name)
        {
            OutputContent content = result.ValuesOf(result.OutputNamed(name))!;
            return At(voxels, content, content.Voxels ?? result.Plan.Run.Voxels);
        }

        OutputTable Table(string name)
        {
            using var table = StringTable.Of(name, result.TextOfTable(name));
            return OutputTable.Read(table);
        }

        return new OutputReader(manifest, voxels.Length, Values, Table);
    }

    public IEnumerable<string> Named(OutputRole role) => Results.Manifest.Named(Manifest, role);

    /// <summary>One volume of a dataset.</summary>
    public float[] Volume(OutputContent content, int frame)
    {
        var values = new float[Members];
        content.Fill(frame, values);
        return values;
    }

    /// <summary>A map for each volume of a dataset. Each is made only when the page has room for it.</summary>
    public MapView[] Maps(string name, Func<int, string> title, string? valueTitle = null)
    {
        OutputContent content = Values(name);
        MapView Map(int frame) => new(title(frame), () => Volume(content, frame), double.Epsilon)
        {
            ValueTitle = valueTitle,
            IsZeroEmpty = true,
            IsOneOfMany = content.FrameCount > 1,
        };
        return [.. Enumerable.Range(0, content.FrameCount).Select(Map)];
    }

    /// <summary>Values that lie at <paramref name="places"/>, picked out at others; 0 where it has none.</summary>
    private static OutputContent At(int[] wanted, OutputContent content, int[] places)
    {
        if (wanted.AsSpan().SequenceEqual(places))
        {
            return content;
        }

        int[] sources = Array.ConvertAll(wanted, place => Array.BinarySearch(places, place));
        return new OutputContent(content.FrameCount, (index, frame) =>
        {
            var whole = new float[places.Length];
            content.Fill(index, whole);
            Array.ConvertAll(sources, source => source < 0 ? 0 : whole[source]).CopyTo(frame);
        });
    }
}
