using PfmSharp.Core.Moments;
using PfmSharp.Core.Simd;
using PfmSharp.Core.Statistics;

namespace PfmSharp.Core.Networks;

/// <summary>
/// Shrinks maps to a few hundred numbers whose cosines are those of the maps, give or take 0.04: each place is added, with a random sign,
/// to one random cell. That is what lets a study's moments be clustered without holding their maps.
/// </summary>
internal sealed class Sketch
{
    private const int Cells = 512;

    private readonly int[] cells;
    private readonly sbyte[] signs;

    /// <param name="places">Of a map. With no more than <see cref="Cells"/>, nothing is lost.</param>
    /// <param name="seed">Fixes the cells and signs.</param>
    public Sketch(int places, long seed)
    {
        var random = new SeededRandom(seed);
        cells = [.. Enumerable.Range(0, places).Select(place => place % Cells)];
        signs = Array.ConvertAll(cells, _ => (sbyte)((2 * random.Next(2)) - 1));
        random.Shuffle(cells.AsSpan());
    }

    /// <summary>That of a whole map, with its signs and its size.</summary>
    public double[] Signed(float[] map)
    {
        var sketch = new double[Math.Min(Cells, cells.Length)];
        for (int place = 0; place < map.Length; place++)
        {
            sketch[cells[place]] += signs[place] * map[place];
        }

        return sketch;
    }

    /// <summary>Of length 1. A pattern that falls is the same as one that rises.</summary>
    public double[] Of(SparseMap map)
    {
        var sketch = new double[Math.Min(Cells, cells.Length)];
        for (int i = 0; i < map.Places.Length; i++)
        {
            sketch[cells[map.Places[i]]] += signs[map.Places[i]] * Math.Abs(map.Values[i]);
        }

        Rows.Normalise(sketch);
        return sketch;
    }
}
