using System.Runtime.CompilerServices;
using PfmSharp.IO.Binary;
using PfmSharp.IO.Nifti;

namespace PfmSharp.IO.Cifti;

/// <summary>Reads dense and parcel series, scalars and labels. Time runs fastest in the file, so reading transposes.</summary>
internal sealed class CiftiReader(NiftiFile file, int frameCount, int placeCount) : IFrameReader
{
    /// <summary>Values converted at once; they stay in a core's cache while they are transposed.</summary>
    private const int PieceValues = 1 << 16;

    /// <summary>With fewer series in a piece, a cache line of a frame would be written in several goes.</summary>
    private const int FewestSeries = 16;

    public static bool Recognises(NiftiFile file) =>
        !file.IsAnalyze && (file.Header[NiftiField.IntentCode] is >= 3000 and < 3100 || (file.CiftiContent is not null && file.Dimensions is [1, 1, 1, 1, ..]));

    public static (DatasetHeader Header, IFrameReader Reader) Open(NiftiFile file)
    {
        var xml = CiftiXml.Parse(file.Path, file.CiftiContent ?? throw new DatasetException(file.Path, "is marked as CIFTI, but its XML extension is missing"));
        if (xml.Space is not { } space || xml.FrameType is null)
        {
            throw new DatasetException(file.Path, "its CIFTI XML does not describe both dimensions");
        }

        if (file.Dimensions is not [1, 1, 1, 1, var frames, var places, 1] || frames != xml.FrameCount || places != space.Count)
        {
            string header = string.Join("x", Array.ConvertAll(file.Dimensions, Numbers.Exact));
            throw new DatasetException(
                file.Path, $"its CIFTI XML lists {xml.FrameCount} frames of {space.Describe()}, but its header has the dimensions {header}");
        }

        VolumeReader.CheckSize(file.Path, places, frames);
        string format = $"CIFTI-2 {(space.IsParcels ? "parcel" : "dense")} {xml.FrameType.ToLowerInvariant()}";
        var described = new DatasetHeader(format, file.Files, space, (int)frames)
        {
            Tr = xml.Tr,
            TimeOffset = xml.Start,
            Storage = file.Storage,
            Scaling = file.Scaling,
            Resolution = file.Coding.Resolution,
            Labels = xml.MapNames,
            LabelNames = frames == 1 ? xml.LabelNames : [],
            History = xml.History,
            Manifest = xml.Manifest,
            IsNotTimeSeries = xml.FrameType != "SERIES",
            MayHaveSidecar = true,
        };
        return (described, new CiftiReader(file, (int)frames, space.Count));
    }

    public float[][] Read(int[] frames, int[]? voxels, Workers workers)
    {
        int perPiece = Math.Min(placeCount, Math.Max(FewestSeries, PieceValues / frameCount));
        var pieces = Piece.Cover(placeCount, voxels, perPiece);
        int seriesBytes = frameCount * file.Coding.Size;
        long end = file.DataOffset + ((long)placeCount * seriesBytes);
        using var source = new DataSource(file.Data, end, end, workers with { Jobs = 1 });
        float[][] result = Array.ConvertAll(frames, _ => GC.AllocateUninitializedArray<float>(voxels?.Length ?? placeCount));
        workers.Run(pieces.Length, end, turns =>
        {
            var (bytes, values) = (new byte[perPiece * seriesBytes], new float[perPiece * frameCount]);
            return number =>
            {
                var piece = pieces[number];
                source.Read(turns, number, file.DataOffset + ((long)piece.First * seriesBytes), bytes, 0, piece.Length * seriesBytes);
                file.Coding.Decode(bytes.AsSpan(0, piece.Length * seriesBytes), values.AsSpan(0, piece.Length * frameCount));
                Transpose(values, piece, frames, voxels, result);
            };
        });
        source.Finish();
        return result;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Transpose(float[] series, Piece piece, int[] frames, int[]? voxels, float[][] result)
    {
        for (int slot = 0; slot < frames.Length; slot++)
        {
            var target = result[slot].AsSpan(piece.Slot, piece.Chosen);
            var source = series.AsSpan(frames[slot]);
            for (int i = 0; i < target.Length; i++)
            {
                target[i] = source[(voxels is null ? i : voxels[piece.Slot + i] - piece.First) * frameCount];
            }
        }
    }
}
