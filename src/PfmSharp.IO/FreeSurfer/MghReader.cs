using System.Buffers.Binary;
using PfmSharp.IO.Binary;
using PfmSharp.IO.Spaces;

namespace PfmSharp.IO.FreeSurfer;

/// <summary>Opens FreeSurfer's .mgh and .mgz volumes, in which its masks and atlases come. All of it is big-endian.</summary>
internal static class MghReader
{
    public const string Format = "FreeSurfer MGH";

    private const int DataOffset = 284;

    /// <summary>The other bits of the first field tell the intent, such as labels.</summary>
    private const int VersionBits = 0xFF;
    private const int HasPositionAt = 28, PositionAt = 30;

    /// <summary>FreeSurfer's voxel sizes, axes and centre where a file has none: 1 mm, coronal.</summary>
    private static readonly double[] DefaultPosition = [1, 1, 1, -1, 0, 0, 0, 0, -1, 0, 1, 0, 0, 0, 0];

    public static (DatasetHeader Header, IFrameReader Reader) Open(string path)
    {
        var file = InputFile.Inspect(path);
        var bytes = new byte[DataOffset];
        using (Stream stream = file.Open())
        {
            if (stream.ReadAtLeast(bytes, DataOffset, throwOnEndOfStream: false) < DataOffset || (Whole(0) & VersionBits) != 1)
            {
                throw new DatasetException(path, "is not a FreeSurfer MGH file");
            }
        }

        int[] size = [Whole(1), Whole(2), Whole(3), Whole(4)];
        if (size.Min() < 1)
        {
            throw new DatasetException(path, "its dimensions are not positive");
        }

        var coding = new Coding(TypeOf(path, Whole(5)), BigEndian: true);
        double voxels = (double)size[0] * size[1] * size[2];
        VolumeReader.CheckSize(path, voxels, size[3]);
        DataSource.CheckClaim(file, DataOffset + (voxels * size[3] * coding.Size));
        var grid = new VolumeSpace(size[0], size[1], size[2], ReadAffine(bytes, size));
        if (!grid.Affine.IsUsable)
        {
            throw new DatasetException(path, "its voxel sizes or position are not usable numbers");
        }

        var header = new DatasetHeader(Format, [path], grid, size[3])
        {
            Storage = coding.Describe() + (file.IsGzip ? ", gzip" : ""),
            MayHaveSidecar = true,
        };
        return (header, new VolumeReader(file, DataOffset, grid.Count, [.. Enumerable.Repeat(coding, size[3])]));

        int Whole(int field) => BinaryPrimitives.ReadInt32BigEndian(bytes.AsSpan(sizeof(int) * field));
    }

    private static SampleType TypeOf(string path, int code) => code switch
    {
        0 => SampleType.UInt8,
        1 => SampleType.Int32,
        3 => SampleType.Float32,
        4 => SampleType.Int16,
        10 => SampleType.UInt16,
        _ => throw new DatasetException(path, $"its data type (code {code}) is unknown"),
    };

    /// <summary>The file has three voxel sizes, the direction of each axis, and the position of the grid's centre.</summary>
    private static Affine ReadAffine(byte[] header, int[] size)
    {
        double Real(int n) => BinaryPrimitives.ReadSingleBigEndian(header.AsSpan(PositionAt + (sizeof(float) * n)));
        bool hasPosition = BinaryPrimitives.ReadInt16BigEndian(header.AsSpan(HasPositionAt)) > 0;
        double[] position = hasPosition ? [.. Enumerable.Range(0, DefaultPosition.Length).Select(Real)] : DefaultPosition;
        var matrix = new double[12];
        for (int row = 0; row < 3; row++)
        {
            matrix[(4 * row) + 3] = position[12 + row];
            for (int axis = 0; axis < 3; axis++)
            {
                matrix[(4 * row) + axis] = position[axis] * position[3 + (3 * axis) + row];
                matrix[(4 * row) + 3] -= matrix[(4 * row) + axis] * size[axis] / 2;
            }
        }

        return new Affine(matrix);
    }
}
