using System.Buffers.Binary;
using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;

namespace PfmSharp.IO.Writing;

/// <summary>
/// Deflates images (RFC 1951). They hold noise, in which a search finds nothing, and runs of one value. So the only match
/// is a word of four bytes that repeats the one before, which compresses as well as zlib does and many times as fast.
/// One thread uses it.
/// </summary>
internal sealed class WordDeflater
{
    private const int Symbols = 286, EndOfBlock = 256, LongestMatch = 258;

    /// <summary>Four literals then fit a register, beside the bits that wait in it.</summary>
    private const int LongestCode = 14;

    /// <summary>The codes are fitted to the first so many words of each stride.</summary>
    private const int SampledWords = 128, StrideWords = 1031, MostStrides = 256;

    private readonly uint[] codes = new uint[Symbols];
    private readonly int[] lengths = new int[Symbols];
    private byte[] packed = [];
    private ulong waiting;
    private int waitingBits, position;

    /// <summary>Gives blocks that end on a byte and are not the last, so that those of any calls can be joined. Valid until the next.</summary>
    public ReadOnlyMemory<byte> Deflate(ReadOnlySpan<byte> bytes)
    {
        int most = checked((int)((bytes.Length * (long)LongestCode / 8) + 512));
        packed = packed.Length < most ? GC.AllocateUninitializedArray<byte>(most) : packed;
        position = 0;
        ReadOnlySpan<uint> words = MemoryMarshal.Cast<byte, uint>(bytes);
        Fit(words);
        PutHeader();
        for (int at = 0; at < words.Length;)
        {
            at = PutLiterals(words, at);
            int repeats = words[at..].IndexOfAnyExcept(words[at - 1]) is >= 0 and int found ? found : words.Length - at;
            PutMatches(sizeof(uint) * repeats);
            at += repeats;
        }

        foreach (byte rest in bytes[(sizeof(uint) * words.Length)..])
        {
            PutSymbol(rest);
        }

        // An empty stored block fills up the last byte.
        PutSymbol(EndOfBlock);
        Put(0, 3);
        Put(0, -waitingBits & 7);
        Put(0xFFFF0000, 32);
        return packed.AsMemory(0, position);
    }

    private static uint Reversed(int code, int length)
    {
        uint reversed = 0;
        for (int bit = 0; bit < length; bit++)
        {
            reversed = (reversed << 1) | (uint)((code >> bit) & 1);
        }

        return reversed;
    }

    private static (int Symbol, int Extra, int ExtraBits) Match(int length)
    {
        int bits = Math.Max(0, BitOperations.Log2((uint)length - 3) - 2);
        return length == LongestMatch ? (Symbols - 1, 0, 0) : (257 + (4 * bits) + ((length - 3) >> bits), (length - 3) & ((1 << bits) - 1), bits);
    }

    private void Fit(ReadOnlySpan<uint> words)
    {
        long[] counts = new long[Symbols];
        int repeated = 0;
        int stride = StrideWords * (1 + (words.Length / (StrideWords * MostStrides)));
        for (int start = 1; start < words.Length; start += stride)
        {
            for (int at = start, run = 0; at < Math.Min(start + SampledWords, words.Length); at++)
            {
                if (words[at] == words[at - 1])
                {
                    repeated++;
                    run++;
                    continue;
                }

                counts[Match(Math.Clamp(4 * run, 4, LongestMatch)).Symbol] += run > 0 ? 1 : 0;
                run = 0;
                for (int shift = 0; shift < 32; shift += 8)
                {
                    counts[(words[at] >> shift) & 0xFF]++;
                }
            }
        }

        counts[^1] += sizeof(uint) * repeated / LongestMatch;
        while (!TryHuffman(counts))
        {
            counts = Array.ConvertAll(counts, count => count / 2);
        }

        for (int length = 1, code = 0; length <= LongestCode; length++, code *= 2)
        {
            for (int symbol = 0; symbol < Symbols; symbol++)
            {
                codes[symbol] = lengths[symbol] == length ? Reversed(code++, length) : codes[symbol];
            }
        }
    }

    // Every symbol gets a code, since the sample may have missed it. False if one is too long.
    private bool TryHuffman(long[] counts)
    {
        var parents = new int[(2 * Symbols) - 1];
        var open = new PriorityQueue<int, long>(counts.Select((count, symbol) => (symbol, count + 1)));
        for (int node = Symbols; open.TryDequeue(out int first, out long a) && open.TryDequeue(out int second, out long b); node++)
        {
            parents[first] = parents[second] = node;
            open.Enqueue(node, a + b);
        }

        var depths = new int[parents.Length];
        for (int node = parents.Length - 2; node >= 0; node--)
        {
            depths[node] = depths[parents[node]] + 1;
        }

        depths.AsSpan(0, Symbols).CopyTo(lengths);
        return lengths.Max() <= LongestCode;
    }

    // The lengths are written in four bits each. Of the four distances, only the last has a code.
    private void PutHeader()
    {
        Put(0b100, 3);
        Put(Symbols - 257, 5);
        Put(4 - 1, 5);
        Put(19 - 4, 4);
        for (int i = 0; i < 19; i++)
        {
            Put(i < 3 ? 0UL : 4, 3);
        }

        foreach (int length in (int[])[.. lengths, 0, 0, 0, 1])
        {
            Put(Reversed(length, 4), 4);
        }
    }

    // Up to the first word that repeats the one before, whose place it gives.
    private int PutLiterals(ReadOnlySpan<uint> words, int at)
    {
        (uint[] code, int[] length, byte[] target) = (codes, lengths, packed);
        (ulong bits, int count, int place) = (waiting, waitingBits, position);
        uint word;
        do
        {
            word = words[at++];
            int a = (byte)word, b = (byte)(word >> 8), c = (byte)(word >> 16), d = (int)(word >> 24);
            ulong low = code[a] | ((ulong)code[b] << length[a]), high = code[c] | ((ulong)code[d] << length[c]);
            bits |= (low | (high << (length[a] + length[b]))) << count;
            count += length[a] + length[b] + length[c] + length[d];
            BinaryPrimitives.WriteUInt64LittleEndian(target.AsSpan(place), bits);
            place += count >> 3;
            bits >>= count & ~7;
            count &= 7;
        }
        while (at < words.Length && words[at] != word);
        (waiting, waitingBits, position) = (bits, count, place);
        return at;
    }

    private void PutMatches(int bytes)
    {
        while (bytes > 0)
        {
            // No match is shorter than 3 bytes, so none may leave less.
            int length = bytes <= LongestMatch ? bytes : Math.Min(LongestMatch, bytes - 3);
            (int symbol, int extra, int extraBits) = Match(length);
            Put(codes[symbol] | ((ulong)extra << lengths[symbol]), lengths[symbol] + extraBits + 1);
            bytes -= length;
        }
    }

    private void PutSymbol(int symbol) => Put(codes[symbol], lengths[symbol]);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void Put(ulong bits, int count)
    {
        waiting |= bits << waitingBits;
        waitingBits += count;
        BinaryPrimitives.WriteUInt64LittleEndian(packed.AsSpan(position), waiting);
        position += waitingBits >> 3;
        waiting >>= waitingBits & ~7;
        waitingBits &= 7;
    }
}
