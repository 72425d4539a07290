namespace PfmSharp.Core.Voxels;

/// <summary>
/// The sparse result of a run: each event's voxel, its column (a scan, or a column of a design) and a few numbers, one for each channel.
/// Events arrive voxel by voxel and are kept column by column within each tile, so that a frame is written by one pass over its own events.
/// </summary>
internal sealed class EventTable(int voxels, int tileSize, int columns, int channels)
{
    private readonly Chunk?[] chunks = new Chunk?[Tile.CountFor(voxels, tileSize)];

    /// <summary>The most voxels in a tile: a voxel's place in it is one byte.</summary>
    public const int LargestTile = 256;

    public int TileSize { get; } = tileSize <= LargestTile ? tileSize : throw new ArgumentOutOfRangeException(nameof(tileSize));

    public int Tiles => chunks.Length;

    public int Columns => columns;

    public int Channels => channels;

    /// <summary>A table of one channel, with the values of some frames that are finite and not 0.</summary>
    /// <param name="voxels">In a frame.</param>
    /// <param name="frames">How many.</param>
    /// <param name="fill">Writes a frame's values over zeros.</param>
    public static EventTable OfFrames(int voxels, int frames, Action<int, float[]> fill)
    {
        var table = new EventTable(voxels, LargestTile, frames, channels: 1);
        Writer[] writers = Array.ConvertAll(table.chunks, _ => new Writer(table));
        var frame = new float[voxels];
        for (int column = 0; column < frames; column++)
        {
            Array.Clear(frame);
            fill(column, frame);
            for (int voxel = 0; voxel < voxels; voxel++)
            {
                if (frame[voxel] != 0 && float.IsFinite(frame[voxel]))
                {
                    writers[voxel / LargestTile].Add(voxel % LargestTile, column)[0] = frame[voxel];
                }
            }
        }

        VoxelLoop.Serial.Run(voxels, LargestTile, tile => writers[tile.Index].Seal(tile));
        return table;
    }

    /// <summary>The voxels with an event in a column, rising.</summary>
    public IEnumerable<int> VoxelsIn(int column)
    {
        for (int tile = 0; tile < chunks.Length; tile++)
        {
            EventSlice events = In(tile, column);
            for (int i = 0; i < events.Places.Length; i++)
            {
                yield return (tile * TileSize) + events.Places[i];
            }
        }
    }

    /// <summary>Gives the column, voxel and value of every event, by column and then by voxel.</summary>
    public void ForEach(int channel, Action<int, int, float> visit)
    {
        for (int column = 0; column < columns; column++)
        {
            for (int tile = 0; tile < chunks.Length; tile++)
            {
                EventSlice events = In(tile, column);
                ReadOnlySpan<float> values = events.Channel(channel);
                for (int i = 0; i < values.Length; i++)
                {
                    visit(column, (tile * TileSize) + events.Places[i], values[i]);
                }
            }
        }
    }

    /// <summary>One tile's events in one column, by rising voxel.</summary>
    public EventSlice In(int tile, int column) => chunks[tile] is { } chunk
        ? new EventSlice(chunk, chunk.Starts[column], chunk.Starts[column + 1] - chunk.Starts[column])
        : default;

    /// <summary>Writes one channel of a column's events into a frame over all voxels, and leaves its other values alone.</summary>
    public void Scatter(int column, int channel, Span<float> frame)
    {
        for (int tile = 0; tile < chunks.Length; tile++)
        {
            EventSlice events = In(tile, column);
            ReadOnlySpan<float> values = events.Channel(channel);
            ReadOnlySpan<byte> places = events.Places;
            for (int i = 0; i < places.Length; i++)
            {
                frame[(tile * TileSize) + places[i]] = values[i];
            }
        }
    }

    /// <summary>One thread's buffer. Add a tile's events by rising voxel, then seal it.</summary>
    internal sealed class Writer(EventTable table)
    {
        private (int Column, byte Place)[] pending = new (int, byte)[1024];
        private float[] numbers = new float[1024 * table.Channels];
        private int count;

        /// <summary>Gives the event's channels to fill.</summary>
        public Span<float> Add(int placeInTile, int column)
        {
            if (count == pending.Length)
            {
                Array.Resize(ref pending, 2 * count);
                Array.Resize(ref numbers, 2 * numbers.Length);
            }

            pending[count] = (column, (byte)placeInTile);
            return numbers.AsSpan(count++ * table.Channels, table.Channels);
        }

        /// <summary>Moves the events into the table, by a counting sort on their columns.</summary>
        public void Seal(Tile tile)
        {
            if (count == 0)
            {
                return;
            }

            int width = table.Channels;
            var chunk = new Chunk(new int[table.Columns + 1], new byte[count], new float[count * width]);
            for (int i = 0; i < count; i++)
            {
                chunk.Starts[pending[i].Column]++;
            }

            for (int column = 1; column < chunk.Starts.Length; column++)
            {
                chunk.Starts[column] += chunk.Starts[column - 1];
            }

            for (int i = count - 1; i >= 0; i--)
            {
                int at = --chunk.Starts[pending[i].Column];
                chunk.Places[at] = pending[i].Place;
                for (int channel = 0; channel < width; channel++)
                {
                    chunk.Numbers[(channel * count) + at] = numbers[(i * width) + channel];
                }
            }

            table.chunks[tile.Index] = chunk;
            count = 0;
        }
    }

    internal sealed record Chunk(int[] Starts, byte[] Places, float[] Numbers);
}

internal readonly struct EventSlice(EventTable.Chunk? chunk, int start, int count)
{
    /// <summary>Each event's voxel, counted from the start of the tile.</summary>
    public ReadOnlySpan<byte> Places => chunk is null ? default : chunk.Places.AsSpan(start, count);

    public ReadOnlySpan<float> Channel(int channel) => chunk is null ? default : chunk.Numbers.AsSpan((channel * chunk.Places.Length) + start, count);
}
