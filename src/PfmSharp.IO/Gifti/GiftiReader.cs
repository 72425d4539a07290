using System.Buffers;
using PfmSharp.IO.Binary;
using PfmSharp.IO.Xml;

namespace PfmSharp.IO.Gifti;

/// <summary>Reads the values of a GIFTI file. Threads take the text of an array in turns, and decode it side by side.</summary>
internal sealed class GiftiReader(InputFile file, List<GiftiArray> arrays) : IFrameReader
{
    private const int PieceValues = 1 << 16;

    public float[][] Read(int[] frames, int[]? voxels, Workers workers) => SafeXml.Guard(file.Path, () =>
    {
        var starts = new int[arrays.Count + 1];
        for (int n = 0; n < arrays.Count; n++)
        {
            starts[n + 1] = starts[n] + arrays[n].Frames;
        }

        var wanted = new bool[starts[^1]];
        Array.ForEach(frames, frame => wanted[frame] = true);
        var loaded = new float[]?[wanted.Length];
        using var stream = file.Open();
        using var xml = new SafeXml(file.Path, stream, workers.Cancellation);
        int passed = 0;
        workers.Run(arrays.Count, file.Length, turns =>
        {
            var text = new MemoryStream();
            return n =>
            {
                turns.Take(n, () => TakeText(xml, ref passed, arrays[n], text));
                var targets = loaded.AsSpan(starts[n]..starts[n + 1]);
                for (int t = 0; t < targets.Length; t++)
                {
                    targets[t] = wanted[starts[n] + t] ? GC.AllocateUninitializedArray<float>(voxels?.Length ?? arrays[n].Vertices) : null;
                }

                Decode(arrays[n], text, voxels, targets, workers.Cancellation);
            };
        });
        return Array.ConvertAll(frames, frame => loaded[frame]!);
    });

    private static void TakeText(SafeXml xml, ref int passed, GiftiArray array, MemoryStream text)
    {
        while (passed <= array.Number)
        {
            passed += !xml.NextElement() ? throw array.TooShort() : xml.Reader is { Name: "DataArray", Depth: 1 } ? 1 : 0;
        }

        text.SetLength(0);
        while (xml.NextElement(1))
        {
            if (xml.Reader is { Name: "Data", Depth: 2 })
            {
                GiftiArray.ReadText(xml, text);
            }
        }
    }

    private static void Decode(GiftiArray array, MemoryStream text, int[]? voxels, Span<float[]?> targets, CancellationToken cancellation)
    {
        try
        {
            using var stream = array.OpenValues(text);

            // A run is one pass over the vertices: the whole array if time runs fastest, else one frame.
            int width = array.TimeFastest ? array.Frames : 1;
            for (int first = 0; first < array.Frames; first += width)
            {
                ReadRun(array, stream, voxels, targets.Slice(first, width), cancellation);
            }

            if (array.ExternalFile is null && stream.ReadByte() >= 0)
            {
                throw array.Fault("has more data than its dimensions say");
            }
        }
        catch (EndOfStreamException)
        {
            throw array.TooShort();
        }
    }

    private static void ReadRun(GiftiArray array, Stream stream, int[]? voxels, Span<float[]?> targets, CancellationToken cancellation)
    {
        var (coding, width) = (array.OpenedCoding, targets.Length);
        int perPiece = Math.Clamp(PieceValues / width, 1, array.Vertices);
        byte[] bytes = ArrayPool<byte>.Shared.Rent(perPiece * width * coding.Size);
        float[] values = ArrayPool<float>.Shared.Rent(perPiece * width);
        int slot = 0;
        for (int first = 0; first < array.Vertices; first += perPiece)
        {
            cancellation.ThrowIfCancellationRequested();
            int length = Math.Min(perPiece, array.Vertices - first);
            var piece = bytes.AsSpan(0, length * width * coding.Size);
            stream.ReadExactly(piece);
            coding.Decode(piece, values.AsSpan(0, length * width));
            int end = Piece.ChosenBefore(voxels, first + length);
            for (int t = 0; t < width; t++)
            {
                float[]? target = targets[t];
                for (int i = slot; target is not null && i < end; i++)
                {
                    target[i] = values[(((voxels?[i] ?? i) - first) * width) + t];
                }
            }

            slot = end;
        }

        ArrayPool<byte>.Shared.Return(bytes);
        ArrayPool<float>.Shared.Return(values);
    }
}
