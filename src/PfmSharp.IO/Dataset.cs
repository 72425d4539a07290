using PfmSharp.IO.Afni;
using PfmSharp.IO.FreeSurfer;
using PfmSharp.IO.Gifti;
using PfmSharp.IO.Names;
using PfmSharp.IO.Nifti;
using PfmSharp.IO.Spaces;
using PfmSharp.IO.Text;

namespace PfmSharp.IO;

/// <summary>Reads the values of one format.</summary>
internal interface IFrameReader
{
    /// <param name="frames">Ascending, without repeats.</param>
    /// <param name="voxels">Ascending, without repeats; null for all.</param>
    /// <param name="workers">Threads and cancellation.</param>
    float[][] Read(int[] frames, int[]? voxels, Workers workers);
}

/// <summary>A dataset of any format whose header has been read. It holds no file open.</summary>
internal sealed class Dataset
{
    private readonly IFrameReader reader;
    private readonly int[] frames;
    private readonly (double Low, double High)? valueRange;

    private Dataset(DatasetName name, DatasetHeader header, IFrameReader reader, TextTable? table = null, int[]? scans = null)
    {
        Name = name;
        Table = table;
        this.reader = reader;
        if (table is not null || name.Columns is null)
        {
            frames = Selector.All(header.FrameCount);
            Header = header;
        }
        else
        {
            frames = Selector.Resolve(name.Text, name.Columns, header.FrameCount, header.Labels, "volume");
            Header = header with { FrameCount = frames.Length, Labels = Pick(header.Labels, frames), Statistics = Pick(header.Statistics, frames) };
        }

        Scans = scans ?? frames;
        StoredFrames = table is null || (name.Rows is null && !name.Transposed) ? header.FrameCount : null;
        valueRange = name.Range is null ? null : Selector.ValueRange(name.Text, name.Range);
    }

    public DatasetName Name { get; }

    public DatasetHeader Header { get; }

    /// <summary>For text, the numbers in double precision, in rows and columns as selected. Otherwise null.</summary>
    public TextTable? Table { get; }

    public Space Space => Header.Space;

    public int FrameCount => Header.FrameCount;

    /// <summary>The frames of the file before any selector; null for a table whose rows are chosen.</summary>
    public int? StoredFrames { get; }

    /// <summary>For each frame, which scan of the file it is.</summary>
    public IReadOnlyList<int> Scans { get; }

    /// <summary>Whether a selector skips, repeats or reorders scans between its first and its last.</summary>
    public bool HasGaps => !Selector.IsConsecutive(Scans);

    /// <summary>Whether it is stored volume by volume, and is taken in that order and without a range of values.</summary>
    public bool CanVisit => reader is Binary.VolumeReader && valueRange is null && Selector.IsAscending(frames);

    /// <summary>Opens a name as users type it, with any selectors.</summary>
    public static Dataset Open(string name, CancellationToken cancellation = default) => Open(name, TableUse.Any, cancellation);

    /// <summary>The same, with what is wanted of it if it is a table.</summary>
    public static Dataset Open(string name, TableUse use, CancellationToken cancellation) => FileErrors.WhileReading(name, () =>
    {
        var parsed = DatasetName.Parse(name);
        if (parsed.Kind == FileKind.Text)
        {
            var table = TextTable.Read(parsed, use, cancellation);
            DatasetHeader described = TextDataset.Describe(parsed, table, out TextDataset values);
            return new Dataset(parsed, described, values, table, values.Scans);
        }

        if (parsed.Rows is not null || parsed.Transposed)
        {
            throw new DatasetException(name, "{rows} and a trailing ' apply to text tables only; choose volumes with [..]");
        }

        var (header, reader) = parsed.Kind switch
        {
            FileKind.Afni => AfniReader.Open(parsed.Path),
            FileKind.Gifti => GiftiHeader.Open(parsed.Path, cancellation),
            FileKind.Mgh => MghReader.Open(parsed.Path),
            _ => NiftiReader.Open(parsed.Path),
        };
        return new Dataset(parsed, header, reader);
    });

    /// <summary>
    /// Reads the values: <c>result[t][i]</c> is frame t at <c>voxels[i]</c>, scaled, with NaN and infinity as they are. The arrays are the caller's.
    /// </summary>
    /// <param name="voxels">Indices into <see cref="Space"/> without repeats, in any order (ascending is fastest); null for all.</param>
    /// <param name="workers">Threads and cancellation.</param>
    public float[][] Load(int[]? voxels, Workers workers) => FileErrors.WhileReading(Name.Text, () =>
    {
        if (FrameCount > Limits.Frames)
        {
            throw new DatasetException(Name.Text, $"has {FrameCount} time points; the limit is {Limits.Frames}");
        }

        int[] distinct = Selector.SortedDistinct(frames);
        float[][] stored = ReadInOrder(distinct, voxels, workers);
        var taken = new bool[distinct.Length];
        var result = new float[frames.Length][];
        for (int t = 0; t < result.Length; t++)
        {
            int at = Array.BinarySearch(distinct, frames[t]);
            result[t] = taken[at] ? (float[])stored[at].Clone() : ZeroOutsideRange(stored[at]);
            taken[at] = true;
        }

        return result;
    });

    /// <summary>
    /// Gives the values that <see cref="Load"/> would, piece by piece, and keeps none. See <see cref="CanVisit"/>.
    /// </summary>
    public void Visit(Binary.PieceVisitor visit, Workers workers) =>
        FileErrors.WhileReading(Name.Text, () => ((Binary.VolumeReader)reader).Read(frames, null, workers, visit));

    /// <summary>The first frame with all its digits, as large labels need; null where <see cref="Load"/> has them all.</summary>
    public double[]? LoadExact() =>
        valueRange is null ? FileErrors.WhileReading(Name.Text, () => (reader as Binary.VolumeReader)?.ReadExact(frames[0])) : null;

    /// <summary>For a list that means nothing unless it is whole, such as a response.</summary>
    public void RefuseMissing()
    {
        if (Table is { MissingCells: > 0 })
        {
            throw new DatasetException(Name.Text, $"has {Table.DescribeMissing()}; here every value is needed{(Table.Hole is { } hole ? $" ({hole})" : "")}");
        }
    }

    private float[][] ReadInOrder(int[] distinct, int[]? voxels, Workers workers)
    {
        if (voxels is null || Selector.IsAscending(voxels))
        {
            return reader.Read(distinct, voxels?.Length == Space.Count ? null : voxels, workers);
        }

        int[] sorted = [.. voxels];
        int[] places = Selector.All(voxels.Length);
        Array.Sort(sorted, places);
        float[][] stored = reader.Read(distinct, sorted, workers);
        var scratch = new float[voxels.Length];
        foreach (float[] frame in stored)
        {
            frame.CopyTo(scratch, 0);
            for (int i = 0; i < places.Length; i++)
            {
                frame[places[i]] = scratch[i];
            }
        }

        return stored;
    }

    private float[] ZeroOutsideRange(float[] frame)
    {
        if (valueRange is var (low, high))
        {
            for (int i = 0; i < frame.Length; i++)
            {
                frame[i] = frame[i] < (float)low || frame[i] > (float)high ? 0 : frame[i];
            }
        }

        return frame;
    }

    private static T[] Pick<T>(IReadOnlyList<T> items, int[] indices) => items.Count == 0 ? [] : Array.ConvertAll(indices, index => items[index]);
}
