using System.Runtime.InteropServices;
using Microsoft.Win32.SafeHandles;
using PfmSharp.IO.Binary;
using PfmSharp.IO.Writing;

namespace PfmSharp.IO;

/// <summary>
/// A run's values as plain floats in a temporary file beside the outputs, in place of memory. Threads may read it at once.
/// </summary>
internal sealed class UnpackedRun
{
    private readonly Dataset dataset;
    private readonly SafeFileHandle file;
    private bool isFinite = true, hasFailed;

    private UnpackedRun(Dataset dataset, SafeFileHandle file)
    {
        this.dataset = dataset;
        this.file = file;
    }

    /// <summary>Whether no value is NaN or infinite.</summary>
    public bool IsFinite => isFinite;

    /// <summary>For a dataset that <see cref="Dataset.CanVisit"/>. Null if there is no room for the file.</summary>
    public static UnpackedRun? Of(Dataset dataset, OutputSet outputs, Workers workers)
    {
        if (outputs.CreateScratch() is not { } file)
        {
            return null;
        }

        var run = new UnpackedRun(dataset, file);
        dataset.Visit(run.Write, workers);
        if (run.hasFailed)
        {
            file.Dispose();
            return null;
        }

        return run;
    }

    public void Read(int frame, int firstVoxel, Span<float> values)
    {
        long offset = OffsetOf(frame, firstVoxel);
        for (Span<byte> rest = MemoryMarshal.AsBytes(values); !rest.IsEmpty;)
        {
            int read = RandomAccess.Read(file, rest, offset);
            if (read == 0)
            {
                throw new DatasetException(dataset.Name.Text, "its temporary copy beside the outputs has been cut short");
            }

            rest = rest[read..];
            offset += read;
        }
    }

    private long OffsetOf(int frame, int voxel) => (((long)frame * dataset.Space.Count) + voxel) * sizeof(float);

    private void Write(int frame, int firstVoxel, ReadOnlySpan<float> values)
    {
        if (!Floats.AllFinite(values))
        {
            isFinite = false;
        }

        try
        {
            RandomAccess.Write(file, MemoryMarshal.AsBytes(hasFailed ? [] : values), OffsetOf(frame, firstVoxel));
        }
        catch (Exception error) when (FileErrors.IsSystemFailure(error) || error is ArgumentOutOfRangeException)
        {
            // The second is how .NET reports a limit on the size of files.
            hasFailed = true;
        }
    }
}
