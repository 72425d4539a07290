using System.Text;
using PfmSharp.IO.Afni;
using PfmSharp.IO.Binary;
using PfmSharp.IO.Spaces;
using PfmSharp.IO.Writing;

namespace PfmSharp.IO.Nifti;

/// <summary>Makes the bytes that come before the data of a NIfTI file.</summary>
internal static class NiftiWriter
{
    private const int Seconds = 8;
    private const int ExtensionAlignment = 16;

    public static byte[] Header(OutputData data, bool pair)
    {
        var (grid, content) = (VolumeSpace.For(data.Space), data.Content);
        bool version2 = Math.Max(Math.Max(grid.Nx, grid.Ny), Math.Max(grid.Nz, content.FrameCount)) > short.MaxValue;
        var header = Create(version2, pair, content.Type, data.Provenance);
        header.Set(NiftiField.Dim, [content.FrameCount > 1 || data.IsTimeSeries ? 4 : 3, grid.Nx, grid.Ny, grid.Nz, content.FrameCount, 1, 1, 1]);
        var geometry = grid.Nifti ?? NiftiGeometry.For(grid);
        geometry.Write(header, data.HasInputTiming);
        header[NiftiField.Units] = geometry.LengthUnit | Seconds;
        header[NiftiField.PixDim, 4] = data.TimeStep ?? 0;
        header[NiftiField.TimeOffset] = data.TimeOffset;
        if (content.Statistics is [{ } first, ..] && content.Statistics.All(first.Equals))
        {
            header[NiftiField.IntentCode] = (int)first.Kind;
            header.Set(NiftiField.IntentParameters, first.Parameters);
        }

        var attributes = AfniAttributes.Describing(data, grid);
        double[] shape = [grid.Nx, grid.Ny, grid.Nz, content.FrameCount, 1, (int)content.Type];
        return WithExtension(header, pair, NiftiFile.AfniExtension, AfniExtension.Format(attributes, shape));
    }

    /// <summary>The fields that volumes and CIFTI files share.</summary>
    public static NiftiFields Create(bool version2, bool pair, SampleType type, Provenance provenance)
    {
        var header = NiftiFields.Create(version2, pair);
        header[NiftiField.DataType] = (int)type;
        header[NiftiField.BitsPerVoxel] = 8 * new Coding(type).Size;
        header[NiftiField.Slope] = 1;
        header.Set(NiftiField.PixDim, [1, 1, 1, 1, 1, 1, 1, 1]);
        Encoding.ASCII.GetBytes(provenance.Software, header.Description);
        return header;
    }

    public static byte[] WithExtension(NiftiFields header, bool pair, int code, string text)
    {
        int size = (8 + Encoding.UTF8.GetByteCount(text) + ExtensionAlignment) / ExtensionAlignment * ExtensionAlignment;
        int start = header.Bytes.Length + 4;
        var bytes = new byte[start + size];
        header[NiftiField.DataOffset] = pair ? 0 : bytes.Length;
        header.Bytes.CopyTo(bytes, 0);
        bytes[header.Bytes.Length] = 1;
        BitConverter.TryWriteBytes(bytes.AsSpan(start), size);
        BitConverter.TryWriteBytes(bytes.AsSpan(start + 4), code);
        Encoding.UTF8.GetBytes(text, bytes.AsSpan(start + 8));
        return bytes;
    }
}
