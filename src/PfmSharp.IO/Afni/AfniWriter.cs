using PfmSharp.IO.Binary;
using PfmSharp.IO.Names;
using PfmSharp.IO.Spaces;
using PfmSharp.IO.Writing;

namespace PfmSharp.IO.Afni;

/// <summary>Makes the .HEAD file of an output.</summary>
internal static class AfniWriter
{
    private const int TimeSeriesKind = 2;
    private const int BucketKind = 11;
    private const int Unused = -999;

    /// <summary>AFNI's programs do not work on 32-bit integers, so those are stored as floats.</summary>
    public static SampleType StoredType(SampleType wanted) => wanted is SampleType.UInt8 or SampleType.Int16 ? wanted : SampleType.Float32;

    public static byte[] Head(OutputData data)
    {
        var grid = VolumeSpace.For(data.Space);
        var axes = AfniGrid.For(grid.Affine);
        int frames = data.Content.FrameCount;
        bool timed = data.TimeStep is not null;
        var head = new AfniAttributes();
        head.AddText("TYPESTRING", timed ? "3DIM_HEAD_ANAT" : "3DIM_HEAD_FUNC");
        head.AddIntegers("SCENE_DATA", Array.IndexOf(Extensions.Views, grid.View), timed ? TimeSeriesKind : BucketKind, timed ? 0 : 1);
        head.AddIntegers("DATASET_RANK", 3, frames, 0, 0, 0, 0, 0, 0);
        head.AddIntegers("DATASET_DIMENSIONS", grid.Nx, grid.Ny, grid.Nz, 0, 0);
        head.AddIntegers("ORIENT_SPECIFIC", axes.Orient);
        head.AddFloats("ORIGIN", axes.Origin);
        head.AddFloats("DELTA", axes.Delta);
        head.AddFloats("IJK_TO_DICOM_REAL", [.. grid.Affine.FlipXY().Values]);
        var types = new double[frames];
        Array.Fill(types, StoredType(data.Content.Type) switch { SampleType.UInt8 => 0, SampleType.Int16 => 1, _ => 3 });
        head.AddIntegers("BRICK_TYPES", types);
        head.AddFloats("BRICK_FLOAT_FACS", new double[frames]);
        head.AddText("BYTEORDER_STRING", "LSB_FIRST");
        if (data.TimeStep is { } step)
        {
            double[] slices = data.HasInputTiming ? [.. grid.SliceTimes] : [];
            bool sliced = slices.Length > 0;
            head.AddIntegers("TAXIS_NUMS", frames, slices.Length, AfniReader.Seconds, Unused, Unused, Unused, Unused, Unused);
            head.AddFloats("TAXIS_FLOATS", data.TimeOffset, step, 0, sliced ? axes.Origin[2] : 0, sliced ? axes.Delta[2] : 0);
            if (sliced)
            {
                head.AddFloats("TAXIS_OFFSETS", slices);
            }
        }

        return HeadFile.Format([.. head.All, .. AfniAttributes.Describing(data, grid).All]);
    }
}
