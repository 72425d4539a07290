using System.Numerics;
using System.Runtime.Intrinsics;
using PfmSharp.Core.Simd;

namespace PfmSharp.Core.Paths.Survey;

/// <summary>A banded G in square tiles.</summary>
internal sealed unsafe class TiledGram<T>(int size)
    where T : unmanaged, IFloatingPointIeee754<T>
{
    /// <summary>Holds <see cref="PathSurvey.WidestHalfBand"/>.</summary>
    public const int MostReach = 2;

    private readonly int groups = Group.CountFor(size);
    private readonly AlignedRow<T> store = new(Group.CountFor(size) * ((2 * MostReach) + 1) * Group.Area);

    /// <summary>The tiles on each side of the diagonal that are not 0.</summary>
    public int Reach { get; private set; }

    public T* Tile(int row, int column) => store.Start + (((row * 2 * MostReach) + column) * Group.Area);

    public void Fill(IGram gram)
    {
        store.Clear();
        Reach = 0;
        for (int row = 0; row < size; row++)
        {
            ReadOnlySpan<double> entries = gram.Column(row, out int column);
            Reach = Math.Max(Reach, (row >> Group.Shift) - (column >> Group.Shift));
            T* line = Tile(row >> Group.Shift, 0) + ((row & (Group.Size - 1)) * Group.Size);
            foreach (double entry in entries)
            {
                line[((column >> Group.Shift) * Group.Area) + (column & (Group.Size - 1))] = T.CreateTruncating(entry);
                column++;
            }
        }
    }

    /// <summary>r = c − G·x.</summary>
    public void Correlate(T* c, T* x, T* r)
    {
        Group<T> sum = default;
        for (int column = 0; column < groups; column++)
        {
            sum.Load(c + (column * Group.Size), Vector256<T>.One);
            for (int row = Math.Max(0, column - Reach); row <= Math.Min(groups - 1, column + Reach); row++)
            {
                T* tile = Tile(row, column), weights = x + (row * Group.Size);
                for (nint line = 0; line < Group.Size; line++)
                {
                    sum.Subtract(weights[line], tile + (line * Group.Size));
                }
            }

            sum.Store(r + (column * Group.Size));
        }
    }
}
