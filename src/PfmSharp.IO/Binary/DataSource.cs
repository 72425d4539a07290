namespace PfmSharp.IO.Binary;

/// <summary>
/// The data of a file, for threads that each read some pieces of it. A plain file is read at any position by all at once; a gzip file is
/// read in turns, while the other threads convert what they have.
/// </summary>
internal sealed class DataSource : IDisposable
{
    /// <summary>A gzip file that claims more than this, and does not end as such a file should, is measured before memory is spent on it.</summary>
    /// <remarks>Each byte may become a float of four.</remarks>
    private const long TrustedClaim = 48 << 20;

    private readonly InputFile file;
    private readonly long end;
    private readonly Stream stream;
    private readonly Microsoft.Win32.SafeHandles.SafeFileHandle? handle;
    private readonly CancellationToken cancellation;
    private long position;

    /// <param name="file">Checked by <see cref="CheckClaim"/>.</param>
    /// <param name="end">Where the header says that the data end.</param>
    /// <param name="frameBytes">A file that version 1.1 wrote ends with a gzip member of whole frames.</param>
    /// <param name="workers">Those who may inflate; their signal stops a long skip.</param>
    public DataSource(InputFile file, long end, long frameBytes, Workers workers)
    {
        (this.file, this.end, cancellation) = (file, end, workers.Cancellation);
        if (file.IsGzip && end > TrustedClaim && file.LastMember().Length is var last && last != (uint)end && !IsOurLastMember(last, frameBytes))
        {
            using var trial = file.Open();
            long length = InputFile.Skip(trial, end, cancellation);
            if (length < end)
            {
                throw TooShort(file, end, length);
            }
        }

        stream = InflatesInParallel(file, end, workers) ? new ParallelGzipStream(file, end, workers.Jobs) : file.Open();
        handle = (stream as FileStream)?.SafeFileHandle;
    }

    /// <summary>True of a large gzip file that seems to be one member, given several threads.</summary>
    public static bool InflatesInParallel(InputFile file, long end, Workers workers) =>
        file.IsGzip && workers.Jobs > 1 && end > 2 * ParallelGzipStream.StretchBytes && file.LastMember().Length == (uint)end;

    /// <summary>Refuses a header that claims more than its file can hold, before anything is allocated.</summary>
    public static void CheckClaim(InputFile file, double end)
    {
        if (end > file.Capacity)
        {
            throw TooShort(file, end, file.IsGzip ? null : file.Length);
        }
    }

    /// <summary>Fills <paramref name="buffer"/>. Pieces must lie in the file in the order of their numbers.</summary>
    public void Read(Turns turns, int piece, long offset, Array buffer, int start, int length)
    {
        if (handle is null)
        {
            turns.Take(piece, () => Inflate(offset, Bytes(buffer, start, length)));
            return;
        }

        for (var rest = Bytes(buffer, start, length); !rest.IsEmpty;)
        {
            int read = RandomAccess.Read(handle, rest, offset);
            rest = read > 0 ? rest[read..] : throw TooShort(file, end, offset);
            offset += read;
        }
    }

    /// <summary>Reads a gzip file to its end, where alone a checksum shows damage.</summary>
    public void Finish()
    {
        if (handle is null && position + InputFile.Skip(stream, long.MaxValue, cancellation) is var length && length < end)
        {
            throw TooShort(file, end, length);
        }
    }

    public void Dispose() => stream.Dispose();

    private static bool IsOurLastMember(uint length, long frameBytes) =>
        length > 0 && length % frameBytes == 0 && length <= Math.Max(frameBytes, Writing.VolumeStream.BlockBytes);

    private static Span<byte> Bytes(Array buffer, int start, int length) =>
        (buffer is float[] values ? System.Runtime.InteropServices.MemoryMarshal.AsBytes(values.AsSpan()) : (byte[])buffer).Slice(start, length);

    private static DatasetException TooShort(InputFile file, double end, long? length) => new(
        file.Path,
        $"the data is shorter than the header says: it needs {Numbers.Bytes(end)}, and the file "
        + (length is { } known ? $"holds {Numbers.Bytes(known)}" : $"is {Numbers.Bytes(file.Length)} of gzip") + " (is it cut short?)");

    private void Inflate(long offset, Span<byte> bytes)
    {
        position += InputFile.Skip(stream, offset - position, cancellation);
        position += stream.ReadAtLeast(bytes, bytes.Length, throwOnEndOfStream: false);
        if (position < offset + bytes.Length)
        {
            throw TooShort(file, end, position);
        }
    }
}
