namespace PfmSharp.IO.FreeSurfer;

/// <summary>FreeSurfer's atlas of a surface. A vertex's label is the row of its colour in the table, or 0.</summary>
internal sealed record Annotation(int[] Labels, Dictionary<int, string> Names)
{
    public static Annotation Read(string path)
    {
        var file = new BigEndianReader(path, "a FreeSurfer annotation with a colour table");
        var colours = new int[file.Count(2 * sizeof(int))];
        for (int i = 0; i < colours.Length; i++)
        {
            colours[file.Whole() is >= 0 and int vertex && vertex < colours.Length ? vertex : throw file.Fault] = file.Whole();
        }

        // The first form of the table starts with its length, and the second with -2.
        int version = file.Whole() == 1 ? file.Whole() : throw file.Fault;
        file.Take(version < 0 ? sizeof(int) : 0);
        file.Text();
        (Dictionary<int, int> labelOf, Dictionary<int, string> names) = ([], []);
        for (int row = 0, rows = version < 0 ? file.Whole() : version; row < rows; row++)
        {
            int label = version < 0 ? file.Whole() : row;
            names[label] = file.Text();
            labelOf.TryAdd(file.Whole() + (file.Whole() << 8) + (file.Whole() << 16), label);
            file.Whole();
        }

        return new Annotation(Array.ConvertAll(colours, labelOf.GetValueOrDefault), names);
    }
}
