using PfmSharp.IO.Afni;
using PfmSharp.IO.Binary;
using PfmSharp.IO.Names;
using PfmSharp.IO.Spaces;

namespace PfmSharp.IO.Text;

/// <summary>A table as a run: one series per column; but one per row under AFNI's dataset header, or if there is only one row.</summary>
internal sealed class TextDataset(TextTable table, bool seriesInRows) : IFrameReader
{
    public const string Tag = "<AFNI_3D_dataset";

    /// <summary>Our additions to that header, which has no place for obliquity, view or history.</summary>
    public const string MatrixAttribute = "ijk_to_dicom_real";

    /// <inheritdoc cref="MatrixAttribute"/>
    public const string TemplateAttribute = "template_space";

    /// <inheritdoc cref="MatrixAttribute"/>
    public const string HistoryAttribute = "history";

    /// <inheritdoc cref="MatrixAttribute"/>
    public const string ManifestAttribute = "pfmsharp_manifest";

    /// <inheritdoc cref="MatrixAttribute"/>
    public const string StartAttribute = "start_time";

    /// <inheritdoc cref="Dataset.Scans"/>
    public int[] Scans => seriesInRows ? table.ColumnPlaces : table.RowPlaces;

    public static DatasetHeader Describe(DatasetName name, TextTable table, out TextDataset reader)
    {
        string comments = table.Comments;
        bool isDataset = comments.Contains(Tag);
        bool inRows = (isDataset && !name.Transposed) || (table.Rows == 1 && !isDataset);
        var (series, frames) = inRows ? (table.Rows, table.Columns) : (table.Columns, table.Rows);
        string extension = Extensions.Find(Extensions.WithoutGz(name.Path), ".csv", ".tsv") ?? ".1D";
        Space space = (isDataset && name.Rows is null ? ReadGrid(name.Path, comments, series) : null) as Space
            ?? new TableSpace(series, inRows != name.Transposed, extension) { Names = inRows ? [] : table.Names };
        reader = new TextDataset(table, inRows);
        return new DatasetHeader(isDataset ? "AFNI 1D dataset" : "text table", name.IsInline ? [] : [name.Path], space, frames)
        {
            Tr = Numbers.Finite(Niml.Attribute(comments, isDataset ? "ni_timestep" : "RowTR")) is > 0 and var tr ? tr : null,
            TimeOffset = Numbers.Finite(Niml.Attribute(comments, StartAttribute)) ?? 0,
            MayHaveSidecar = !name.IsInline,
            Storage = "text",
            Labels = inRows ? table.Names : [],
            History = Niml.Attribute(comments, HistoryAttribute) ?? "",
            Manifest = Niml.Attribute(comments, ManifestAttribute),
            Warnings = table.Warnings,
        };
    }

    public float[][] Read(int[] frames, int[]? voxels, Workers workers) => Array.ConvertAll(frames, t =>
    {
        var frame = new float[voxels?.Length ?? (seriesInRows ? table.Rows : table.Columns)];
        for (int i = 0; i < frame.Length; i++)
        {
            int series = voxels?[i] ?? i;
            frame[i] = (float)(seriesInRows ? table[series, t] : table[t, series]);
        }

        return frame;
    });

    private static VolumeSpace? ReadGrid(string path, string comments, int rows)
    {
        double[] List(string attribute) => Niml.NumberList(Niml.Attribute(comments, attribute));
        double[] size = List("ni_dimen");
        if (size.Length != 3)
        {
            return null;
        }

        if (size[0] * size[1] * size[2] != rows || !Array.TrueForAll(size, n => n >= 1 && n == Math.Floor(n)))
        {
            throw new DatasetException(path, $"has {rows} rows, but its header says {string.Join("x", Array.ConvertAll(size, Numbers.Exact))} voxels");
        }

        VolumeReader.CheckSize(path, rows, 1);
        string[] axes = (Niml.Attribute(comments, "ni_axes") ?? "R-L,A-P,I-S").Split(',', 4, StringSplitOptions.TrimEntries);
        var grid = new AfniGrid(
            Array.ConvertAll(axes, axis => (double)Array.IndexOf(AfniGrid.AxisNames, axis)),
            List("ni_origin") is { Length: > 0 } origin ? origin : [0, 0, 0],
            List("ni_delta") is { Length: > 0 } delta ? delta : [1, 1, 1]);
        var affine = grid.ToAffine(List(MatrixAttribute)) ?? throw new DatasetException(path, "its ni_axes, ni_origin and ni_delta do not describe a grid");
        return new VolumeSpace((int)size[0], (int)size[1], (int)size[2], affine).InTemplate(Niml.Attribute(comments, TemplateAttribute) ?? "ORIG");
    }
}
