using System.Diagnostics;
using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using System.Runtime.Intrinsics.X86;
using PfmSharp.Core.Simd;
using static PfmSharp.Core.Regression.DenseKernels;

namespace PfmSharp.Core.Paths;

// The inverse of a banded matrix decays geometrically, so both substitutions stop where all that they carry is negligible.
internal sealed unsafe partial class BandedLu
{
    /// <summary>
    /// So many tiles beside the diagonal are taken even if they are empty, which costs less than a loop that is mispredicted.
    /// </summary>
    private const int NearTiles = 2;

    /// <summary>The room that a right-hand side needs, with the zeros past its last panel.</summary>
    public static int LengthOfSide(int size) => Padded(size) + (NearTiles * Size);

    /// <summary>Replaces b by G_TS⁻¹·b or G_ST⁻¹·b, and gives the stretch outside which that is 0.</summary>
    /// <param name="side">b, which is 0 outside <paramref name="start"/> to <paramref name="end"/>.</param>
    /// <param name="negligible">The size of entries that may be dropped.</param>
    public (int Start, int End) Solve(AlignedArray side, int start, int end, bool transposed, double negligible)
    {
        Debug.Assert(start >= 0 && start < end && end <= inversePivots.Length, "The right-hand side is outside the basis.");
        Debug.Assert(side.Length >= LengthOfSide(end), "The right-hand side lacks its padding.");
        double* values = side.Start;
        start &= -Size;
        if (transposed)
        {
            end = Forward(upper.Start, upperEnds.Start, values, start, end, swapsRows: false, negligible);
            return Backward(lower.Start, lowerEnds.Start, values, start, end, swapsRows: true, negligible);
        }

        // A panel above b's first entry may swap one of its rows with that.
        for (int first = start, top = start - Size; !symmetric && top >= 0 && lowerEnds[top / Size] > first; top -= Size)
        {
            start = HasSwaps(top) ? top : start;
        }

        end = Forward(lower.Start, lowerEnds.Start, values, start, end, swapsRows: !symmetric, negligible);
        return Backward(upper.Start, upperEnds.Start, values, start, end, swapsRows: false, negligible);
    }

    /// <summary>
    /// Turns a panel [U₁ U₂] of a unit triangle into U₁⁻¹·[I −U₂]. A substitution then takes four entries at once, with none of them
    /// waiting for another.
    /// </summary>
    private static void InvertDiagonalTile(double* panel, int length)
    {
        Vector256<double> u01 = Vector256.Create(panel[1]), u02 = Vector256.Create(panel[2]), u03 = Vector256.Create(panel[3]);
        Vector256<double> u12 = Vector256.Create(panel[6]), u13 = Vector256.Create(panel[7]), u23 = Vector256.Create(panel[11]);
        new Span<double>(panel, TileSize).Clear();
        panel[0] = panel[5] = panel[10] = panel[15] = -1;
        for (double* tile = panel, end = panel + (length * Size); tile < end; tile += TileSize)
        {
            Vector256<double> row3 = At(tile + 12) = -At(tile + 12);
            Vector256<double> row2 = At(tile + 8) = -At(tile + 8) - (u23 * row3);
            Vector256<double> row1 = At(tile + 4) = -At(tile + 4) - (u13 * row3) - (u12 * row2);
            At(tile) = -At(tile) - (u03 * row3) - (u02 * row2) - (u01 * row1);
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private bool HasSwaps(nint top) => Vector128.Load(swaps.Start + top) != Vector128<int>.Zero;

    /// <summary>Makes a panel's swaps, or undoes them. Gives the end of the rows that they touch.</summary>
    private int SwapRows(double* values, int top, bool undo)
    {
        int end = top;
        for (int k = 0; k < Size; k++)
        {
            int row = undo ? top + Size - 1 - k : top + k, other = row + swaps[row];
            (values[row], values[other]) = (values[other], values[row]);
            end = Math.Max(end, other + 1);
        }

        return end;
    }

    /// <summary>Takes each panel's columns from the rows below, and divides by the pivots. Gives the end of the result.</summary>
    private int Forward(double* panels, int* ends, double* values, nint top, nint end, bool swapsRows, double negligible)
    {
        nint touched = end, kept = top, stride = panelStride;
        double* panel = panels + (top / Size * stride), inverses = inversePivots.Start;
        var least = Vector256.Create(negligible);
        for (; top < end; top += Size, panel += stride)
        {
            if (swapsRows && HasSwaps(top))
            {
                end = Math.Max(end, SwapRows(values, (int)top, undo: false));
            }

            double* y = values + top;
            Vector256<double> y0 = Vector256.Create(y[0]), y1 = Vector256.Create(y[1]);
            Vector256<double> y2 = Vector256.Create(y[2]), y3 = Vector256.Create(y[3]);
            touched = ends[(nuint)top / Size];
            At(y + Size) += Product(panel + TileSize, y0, y1, y2, y3);
            At(y + (2 * Size)) += Product(panel + (2 * TileSize), y0, y1, y2, y3);
            for (nint offset = (NearTiles + 1) * Size; offset < touched - top; offset += Size)
            {
                At(y + offset) += Product(panel + (offset * Size), y0, y1, y2, y3);
            }

            Vector256<double> solved = Product(panel, y0, y1, y2, y3) * At(inverses + top);
            At(y) = solved;
            if (Exceeds(solved, least))
            {
                (end, kept) = (Math.Max(end, touched), top + Size);
            }
        }

        for (nint i = kept; i < touched; i += Size)
        {
            At(values + i) = default;
        }

        return (int)kept;
    }

    /// <summary>Takes from each panel's rows their products with the entries after them, from the last panel up.</summary>
    private (int Start, int End) Backward(double* panels, int* ends, double* values, nint start, int end, bool swapsRows, double negligible)
    {
        nint top = end - Size, lowest = end, stride = panelStride;
        double* panel = panels + (top / Size * stride);
        var least = Vector256.Create(negligible);
        Vector256<double> solved = default;
        for (; top >= start || (top >= 0 && ends[(nuint)top / Size] > lowest); top -= Size, panel -= stride)
        {
            double* x = values + top;
            Vector256<double> own = At(x);
            Vector256<double> sum0 = own * At(panel), sum1 = own * At(panel + 4), sum2 = own * At(panel + 8), sum3 = own * At(panel + 12);

            nint offset = ends[(nuint)top / Size] - top - Size;
            for (double* tile = panel + (offset * Size); offset > NearTiles * Size; offset -= Size, tile -= TileSize)
            {
                AddTile(ref sum0, ref sum1, ref sum2, ref sum3, tile, At(x + offset));
            }

            // The nearest tile comes last, since it waits for the panel before.
            AddTile(ref sum0, ref sum1, ref sum2, ref sum3, panel + (2 * TileSize), At(x + (2 * Size)));
            AddTile(ref sum0, ref sum1, ref sum2, ref sum3, panel + TileSize, solved);
            solved = At(x) = Totals(sum0, sum1, sum2, sum3);
            if (Exceeds(solved, least))
            {
                lowest = top;
            }

            if (swapsRows && HasSwaps(top))
            {
                end = Math.Max(end, SwapRows(values, (int)top, undo: true));
                lowest = Exceeds(solved = At(x), least) ? top : lowest;
            }
        }

        for (nint i = top + Size; i < lowest; i += Size)
        {
            At(values + i) = default;
        }

        return ((int)lowest, end);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static Vector256<double> Product(
        double* tile, Vector256<double> a, Vector256<double> b, Vector256<double> c, Vector256<double> d) =>
        (a * At(tile)) + (b * At(tile + 4)) + ((c * At(tile + 8)) + (d * At(tile + 12)));

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static void AddTile(
        ref Vector256<double> a, ref Vector256<double> b, ref Vector256<double> c, ref Vector256<double> d,
        double* tile, Vector256<double> known)
    {
        a += known * At(tile);
        b += known * At(tile + 4);
        c += known * At(tile + 8);
        d += known * At(tile + 12);
    }

    /// <summary>Also true of NaN, which must reach the caller.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static bool Exceeds(Vector256<double> group, Vector256<double> least) =>
        !Vector256.LessThanOrEqualAll(Vector256.Abs(group), least);

    /// <summary>The sum of each of four groups, in the same order on every processor.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static Vector256<double> Totals(Vector256<double> a, Vector256<double> b, Vector256<double> c, Vector256<double> d)
    {
        if (!Avx.IsSupported)
        {
            return Vector256.Create(Total(a), Total(b), Total(c), Total(d));
        }

        Vector256<double> ab = Avx.UnpackLow(a, b) + Avx.UnpackHigh(a, b), cd = Avx.UnpackLow(c, d) + Avx.UnpackHigh(c, d);
        return Avx.Blend(ab, cd, 0b1100) + Avx.Permute2x128(ab, cd, 0x21);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static double Total(Vector256<double> group) => group[0] + group[1] + (group[2] + group[3]);
}
