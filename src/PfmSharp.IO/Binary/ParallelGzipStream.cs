using System.IO.Hashing;

namespace PfmSharp.IO.Binary;

/// <summary>
/// The content of a gzip file of one member, inflated by several threads. Each makes an <see cref="InflatedGuess"/> of a stretch ahead.
/// The true inflater goes into that stretch until a whole window of its output equals the guess. All that follows must then be equal
/// too, so the rest of the guess is used, and its inflater becomes the true one. The file's checksum vouches for the whole.
/// </summary>
internal sealed class ParallelGzipStream : ForwardStream
{
    /// <summary>The content of a stretch. Its start is inflated twice: some tens of kB, or a MB of masked data.</summary>
    public const int StretchBytes = 8 << 20;

    /// <summary>More would wait for the one thread that joins their work.</summary>
    private const int MostThreads = 8;

    /// <summary>A pattern that fills the background is copied on for ever, and no guess is ever right.</summary>
    private const int MostMissesInARow = 3;

    private readonly InputFile file;
    private readonly int threads, bufferBytes;
    private readonly long stride;
    private readonly Queue<Stretch> ahead = new();
    private readonly Stack<byte[]> spare = new();
    private readonly Crc32 crc = new();
    private Inflation inflation;
    private Stretch? current;
    private InflatedGuess? unproven;

    /// <summary>What is left of the current guess: to be compared while it is unproven, and then to be given out.</summary>
    private ReadOnlyMemory<byte> rest;
    private long nextStart;
    private int agreed, misses;

    /// <param name="file">The file.</param>
    /// <param name="length">Of its content.</param>
    /// <param name="jobs">The most threads.</param>
    /// <param name="stretchBytes">About what each inflates at a time.</param>
    public ParallelGzipStream(InputFile file, long length, int jobs, int stretchBytes = StretchBytes)
    {
        this.file = file;
        threads = Math.Min(jobs, MostThreads);
        bufferBytes = stretchBytes + (stretchBytes / 2);
        nextStart = stride = Math.Max(1, (long)((double)file.Length / length * stretchBytes));
        inflation = new Inflation(file.Path);
        GuessAhead();
    }

    /// <summary>The stretches whose guess was used.</summary>
    public int Joined { get; private set; }

    public override int Read(Span<byte> buffer)
    {
        int count = unproven is null && !rest.IsEmpty ? GiveOut(buffer) : Inflate(buffer);
        crc.Append(buffer[..count]);
        if (count == 0 && !buffer.IsEmpty && crc.GetCurrentHashAsUInt32() != file.LastMember().Crc)
        {
            throw new InvalidDataException();
        }

        return count;
    }

    protected override void Dispose(bool disposing)
    {
        // The guesses are waited for without their errors, which nothing needs any more.
        while (ahead.TryDequeue(out Stretch? stretch))
        {
            stretch.Guess.ContinueWith(DisposeOf, TaskScheduler.Default).Wait();
        }

        unproven?.Inflation.Dispose();
        inflation.Dispose();
        base.Dispose(disposing);
    }

    private static void DisposeOf(Task<InflatedGuess?> guess)
    {
        if (guess.IsCompletedSuccessfully)
        {
            guess.Result?.Inflation.Dispose();
        }
    }

    private int GiveOut(Span<byte> buffer)
    {
        int count = Math.Min(buffer.Length, rest.Length);
        rest.Span[..count].CopyTo(buffer);
        rest = rest[count..];
        return count;
    }

    private int Inflate(Span<byte> buffer)
    {
        if (unproven is null && ahead.TryPeek(out Stretch? next) && inflation.Consumed >= next.Start)
        {
            Enter(ahead.Dequeue());
        }

        int count = inflation.Read(buffer);
        if (unproven is not null && inflation.Consumed > inflation.Mark)
        {
            Compare(unproven, buffer[..count]);
        }

        return count;
    }

    private void Enter(Stretch stretch)
    {
        if (current is not null)
        {
            spare.Push(current.Buffer);
        }

        current = stretch;
        unproven = stretch.Guess.GetAwaiter().GetResult();
        if (unproven is null || unproven.Inflation.Mark < inflation.Consumed)
        {
            Miss();
        }
        else
        {
            inflation.Mark = unproven.Inflation.Mark;
            rest = unproven.Bytes;
            agreed = 0;
        }

        GuessAhead();
    }

    private void Compare(InflatedGuess guess, ReadOnlySpan<byte> truth)
    {
        if (truth.Length > rest.Length)
        {
            Miss();
            return;
        }

        agreed = rest.Span.StartsWith(truth) ? agreed + truth.Length : 0;
        rest = rest[truth.Length..];
        if (agreed >= Inflation.Window)
        {
            inflation.Dispose();
            inflation = guess.Inflation;
            unproven = null;
            misses = 0;
            Joined++;
        }
    }

    private void Miss()
    {
        unproven?.Inflation.Dispose();
        unproven = null;
        rest = default;
        misses++;
    }

    /// <summary>
    /// Each guess has a thread of its own, since the readers of this stream may be holding all those of the pool.
    /// </summary>
    private void GuessAhead()
    {
        for (; ahead.Count < threads && nextStart < file.Length && misses < MostMissesInARow; nextStart += stride)
        {
            long start = nextStart;
            byte[] buffer = spare.TryPop(out byte[]? used) ? used : GC.AllocateUninitializedArray<byte>(bufferBytes);
            Task<InflatedGuess?> guess = Task.Factory.StartNew(
                () => InflatedGuess.Make(file.Path, start, start + stride, buffer),
                CancellationToken.None,
                TaskCreationOptions.LongRunning,
                TaskScheduler.Default);
            ahead.Enqueue(new Stretch(start, buffer, guess));
        }
    }

    private sealed record Stretch(long Start, byte[] Buffer, Task<InflatedGuess?> Guess);
}
