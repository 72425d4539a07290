namespace PfmSharp.IO.Binary;

/// <summary>Takes the values of a frame from a voxel on. Threads call it at once, and may give a piece twice.</summary>
internal delegate void PieceVisitor(int frame, int firstVoxel, ReadOnlySpan<float> values);

/// <summary>Reads frames that lie end to end, as in NIfTI and BRIK files.</summary>
internal sealed class VolumeReader : IFrameReader
{
    /// <summary>Voxels read at once: their bytes stay in a core's cache until they are converted.</summary>
    private const int PieceVoxels = 1 << 16;

    private readonly InputFile file;
    private readonly int voxelCount;
    private readonly Coding[] codings;
    private readonly long[] offsets;

    /// <param name="file">Already checked against the size that the header claims.</param>
    /// <param name="offset">Where frame 0 starts.</param>
    /// <param name="voxelCount">In one frame.</param>
    /// <param name="codings">One for each frame.</param>
    public VolumeReader(InputFile file, long offset, int voxelCount, Coding[] codings)
    {
        (this.file, this.voxelCount, this.codings) = (file, voxelCount, codings);
        offsets = new long[codings.Length + 1];
        offsets[0] = offset;
        for (int t = 0; t < codings.Length; t++)
        {
            offsets[t + 1] = offsets[t] + ((long)voxelCount * codings[t].Size);
        }
    }

    /// <summary>Refuses sizes past the limits. Doubles hold any product of a header's dimensions without wrapping.</summary>
    public static void CheckSize(string path, double voxels, double frames)
    {
        if (voxels > Limits.VoxelsPerFrame)
        {
            throw new DatasetException(path, $"has {Numbers.Exact(voxels)} values in one volume; the limit is {Limits.VoxelsPerFrame}");
        }

        if (frames > Limits.Frames)
        {
            throw new DatasetException(path, $"has {Numbers.Exact(frames)} volumes; the limit is {Limits.Frames}");
        }
    }

    /// <inheritdoc cref="Coding.DecodeExact"/>
    public double[]? ReadExact(int frame)
    {
        using Stream stream = file.Open();
        var bytes = new byte[offsets[frame + 1] - offsets[frame]];
        InputFile.Skip(stream, offsets[frame], default);
        stream.ReadExactly(bytes);
        return codings[frame].DecodeExact(bytes);
    }

    public float[][] Read(int[] frames, int[]? voxels, Workers workers) => Read(frames, voxels, workers, visit: null);

    /// <summary>With a visitor, that gets the values, and the result's frames are empty.</summary>
    public float[][] Read(int[] frames, int[]? voxels, Workers workers, PieceVisitor? visit)
    {
        try
        {
            return ReadPieces(frames, voxels, workers, visit);
        }
        catch (Exception error) when (error is InvalidDataException or DatasetException or OutOfMemoryException
            && DataSource.InflatesInParallel(file, offsets[^1], workers))
        {
            // The file may be sound, and only seem to be one member. One thread tells, and takes less memory.
            return ReadPieces(frames, voxels, workers with { Jobs = 1 }, visit);
        }
    }

    private float[][] ReadPieces(int[] frames, int[]? voxels, Workers workers, PieceVisitor? visit)
    {
        var pieces = Piece.Cover(voxelCount, voxels, PieceVoxels);
        var result = new float[frames.Length][];
        using var source = new DataSource(file, offsets[^1], offsets[1] - offsets[0], workers);

        // Allocated as the data arrive, so that a file which ends early has cost little.
        float[] Frame(int slot)
        {
            lock (result)
            {
                return result[slot] ??= GC.AllocateUninitializedArray<float>(voxels?.Length ?? voxelCount);
            }
        }

        workers.Run(frames.Length * pieces.Length, offsets[^1], turns =>
        {
            var buffer = GC.AllocateUninitializedArray<byte>(Math.Min(voxelCount, PieceVoxels) * sizeof(double));
            float[]? passing = visit is null ? null : new float[PieceVoxels];
            return number =>
            {
                var (slot, piece) = (number / pieces.Length, pieces[number % pieces.Length]);
                var coding = codings[frames[slot]];
                long offset = offsets[frames[slot]] + ((long)piece.First * coding.Size);
                int length = piece.Length * coding.Size;
                (float[] target, int start) = passing is null ? (Frame(slot), piece.Slot) : (passing, 0);
                if (coding.IsPlainFloat && piece.IsWhole)
                {
                    source.Read(turns, number, offset, target, start * sizeof(float), length);
                }
                else
                {
                    source.Read(turns, number, offset, buffer, 0, length);
                    var picks = piece.IsWhole ? [] : voxels.AsSpan(piece.Slot, piece.Chosen);
                    coding.Decode(buffer.AsSpan(0, length), picks, piece.First, target.AsSpan(start, piece.Chosen));
                }

                visit?.Invoke(slot, piece.Slot, target.AsSpan(start, piece.Chosen));
            };
        });
        source.Finish();
        return Array.ConvertAll(result, frame => frame ?? []);
    }
}

/// <summary>The voxels <paramref name="First"/> onward, of which <paramref name="Chosen"/> are wanted and go to <paramref name="Slot"/> onward.</summary>
internal sealed record Piece(int First, int Length, int Slot, int Chosen)
{
    public bool IsWhole => Length == Chosen;

    /// <summary>How many of the ascending <paramref name="voxels"/> lie before <paramref name="index"/>; null stands for all.</summary>
    public static int ChosenBefore(int[]? voxels, int index)
    {
        int at = voxels is null ? index : Array.BinarySearch(voxels, index);
        return at < 0 ? ~at : at;
    }

    /// <summary>Pieces of at most <paramref name="size"/> voxels that start and end on chosen ones and hold them all.</summary>
    public static Piece[] Cover(int voxelCount, int[]? voxels, int size)
    {
        var pieces = new List<Piece>();
        int total = voxels?.Length ?? voxelCount;
        for (int slot = 0; slot < total;)
        {
            int first = voxels?[slot] ?? slot;
            int next = Math.Min(total, ChosenBefore(voxels, first + size));
            pieces.Add(new Piece(first, (voxels?[next - 1] ?? next - 1) - first + 1, slot, next - slot));
            slot = next;
        }

        return [.. pieces];
    }
}
