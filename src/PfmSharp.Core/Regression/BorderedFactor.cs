using System.Diagnostics;
using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using PfmSharp.Core.Simd;
using static System.Runtime.CompilerServices.MethodImplOptions;
using static PfmSharp.Core.Regression.DenseKernels;

namespace PfmSharp.Core.Regression;

/// <summary>
/// A = Uᵀ·D⁻¹·U for a symmetric matrix whose first k rows form a band and whose last m rows are dense. U is upper triangular with the same
/// shape, and D is its diagonal. Right-hand sides come four at a time, in <see cref="Sides"/>.
/// </summary>
/// <remarks>
/// The half band is padded to W, a multiple of four, and W rows of zeros lie before the first row and after the last, so that every row takes
/// the same steps with no test for the ends. Each pass over the band has a second form
/// with no inner loops for W = 4, as with GAM at a TR of 2 s.
/// </remarks>
internal sealed unsafe partial class BorderedFactor
{
    private AlignedArray storage;
    private double* band;
    private double* border;
    private double* inversePivots;
    private double* sides;
    private double* scratch;
    private int borderStride;

    /// <summary>k.</summary>
    public int BandRows { get; private set; }

    /// <summary>k + m.</summary>
    public int Rows { get; private set; }

    /// <summary>W.</summary>
    public int Width { get; private set; }

    /// <summary>Four right-hand sides, as a group for each row; solving replaces them.</summary>
    public Span<Vector256<double>> Sides => new(sides, Rows);

    /// <summary>Entries (i, i) to (i, i + W) and three zeros, for i below k: of A before factorising, of U after.</summary>
    [MethodImpl(AggressiveInlining)]
    public Span<double> Band(int i)
    {
        Debug.Assert((uint)i < BandRows, "The row is outside the band.");
        return new(band + (i * (Width + Size)), Width + Size);
    }

    /// <summary>The last m entries of any row, padded. Those left of the diagonal are never used.</summary>
    [MethodImpl(AggressiveInlining)]
    public Span<double> Border(int i)
    {
        Debug.Assert((uint)i < Rows, "The row is outside the matrix.");
        return new(border + (i * borderStride), borderStride);
    }

    /// <summary>Starts a matrix of zeros.</summary>
    public void Reset(int bandRows, int halfBand, int borderRows)
    {
        (BandRows, Rows, Width, borderStride) = (bandRows, bandRows + borderRows, Padded(Math.Max(1, halfBand)), Padded(borderRows));
        int rows = Padded(Rows) + (2 * Width);
        int cleared = checked(rows * (Width + Size + borderStride + 1));
        Reserve(ref storage, checked(cleared + (rows * (Size + (2 * Width)))));
        storage.Span[..cleared].Clear();
        band = storage.Start + (Width * (Width + Size));
        border = storage.Start + (rows * (Width + Size)) + (Width * borderStride);
        inversePivots = storage.Start + cleared - rows + Width;
        sides = storage.Start + cleared + (Width * Size);
        scratch = storage.Start + cleared + (rows * Size);
        Debug.Assert(sides + ((Rows + Width) * Size) <= scratch, "The right-hand sides overlap the scratch space.");
    }

    /// <summary>
    /// Cholesky's method: U(i, ·) = A(i, ·) − Σ U(p, i)/D(p) · U(p, ·) over the rows p above.
    /// False at the first pivot that is not above <paramref name="smallestPivot"/>.
    /// </summary>
    public bool TryFactorise(double smallestPivot) =>
        (Width == Size ? TryFactoriseNarrowBand(smallestPivot) : TryFactoriseBand(smallestPivot)) && TryFactoriseBorder(smallestPivot);

    /// <summary>Takes the rows as those of a triangle R with RᵀR = A, and rescales them to U.</summary>
    public void AdoptTriangle()
    {
        for (int i = 0; i < Rows; i++)
        {
            double diagonal = i < BandRows ? Band(i)[0] : Border(i)[i - BandRows];
            inversePivots[i] = 1 / (diagonal * diagonal);
            Scale(i < BandRows ? Band(i) : [], diagonal);
            Scale(Border(i), diagonal);
        }
    }

    private static void Scale(Span<double> values, double factor)
    {
        foreach (ref double value in values)
        {
            value *= factor;
        }
    }

    // For W = 4, all that the rows above take from the next four fits in registers: sab is what entry (i + a, i + b) has lost so far.
    private bool TryFactoriseNarrowBand(double smallestPivot)
    {
        double s00 = 0, s01 = 0, s02 = 0, s03 = 0, s11 = 0, s12 = 0, s13 = 0, s22 = 0, s23 = 0, s33 = 0;
        nint step = borderStride;
        double* edge = border;
        double* row = band;
        for (double* inverse = inversePivots, end = inverse + BandRows; inverse < end; inverse++, row += 2 * Size)
        {
            double pivot = row[0] -= s00;
            if (!(pivot > smallestPivot))
            {
                return false;
            }

            double scale = *inverse = 1 / pivot;
            double u1 = row[1] -= s01, u2 = row[2] -= s02, u3 = row[3] -= s03, u4 = row[4];
            double l1 = u1 * scale, l2 = u2 * scale, l3 = u3 * scale, l4 = u4 * scale;
            (s00, s01, s02, s03) = (s11 + (u1 * u1 * scale), s12 + (l1 * u2), s13 + (l1 * u3), l1 * u4);
            (s11, s12, s13) = (s22 + (l2 * u2), s23 + (l2 * u3), l2 * u4);
            (s22, s23, s33) = (s33 + (l3 * u3), l3 * u4, l4 * u4);
            for (double* next = edge + step; edge < next; edge += Size)
            {
                Vector256<double> group = At(edge);
                At(edge + step) -= group * l1;
                At(edge + (2 * step)) -= group * l2;
                At(edge + (3 * step)) -= group * l3;
                At(edge + (4 * step)) -= group * l4;
            }
        }

        return true;
    }

    private bool TryFactoriseBand(double smallestPivot)
    {
        int width = Width;
        nint stride = width + Size;
        nint borderStep = borderStride;
        double* weights = scratch;
        double* edge = border;
        double* inverse = inversePivots;
        for (double* row = band, end = band + (BandRows * stride); row < end; row += stride, edge += borderStep, inverse++)
        {
            // Entry (p, i) of each row above lies one place further left than that of the row before.
            double* column = row - (width * (stride - 1));
            for (int p = 0; p < width; p += Size)
            {
                double* entry = column + (p * (stride - 1));
                weights[p] = entry[0] * inverse[p - width];
                weights[p + 1] = entry[stride - 1] * inverse[p + 1 - width];
                weights[p + 2] = entry[2 * (stride - 1)] * inverse[p + 2 - width];
                weights[p + 3] = entry[3 * (stride - 1)] * inverse[p + 3 - width];
            }

            // The further right a group lies, the fewer of those rows reach it.
            for (int offset = 0; offset < width; offset += Size)
            {
                At(row + offset) = Subtract(At(row + offset), column + (offset * stride), stride - 1, weights + offset, 1, width - offset);
            }

            *inverse = 1 / *row;
            if (!(*row > smallestPivot))
            {
                return false;
            }

            for (nint offset = 0; offset < borderStep; offset += Size)
            {
                At(edge + offset) = Subtract(At(edge + offset), edge + offset - (width * borderStep), borderStep, weights, 1, width);
            }
        }

        return true;
    }

    // Four columns of the corner at a time. All rows above a 4 x 4 block are taken from it at once, and then its own rows from each other.
    private bool TryFactoriseBorder(double smallestPivot)
    {
        (int bandRows, int step) = (BandRows, borderStride);
        double* scaled = scratch;
        for (int column = 0; column < step; column += Size)
        {
            double* groups = border + column;
            for (int p = 0; p < bandRows; p++)
            {
                At(scaled + (p * Size)) = At(groups + (p * step)) * inversePivots[p];
            }

            for (int top = bandRows; top <= bandRows + column; top += Size)
            {
                SubtractBlock(groups + (top * step), step, scaled, border + top - bandRows, step, top);
                for (int i = top; i < Math.Min(top + Size, Rows); i++)
                {
                    for (int p = top; p < i; p++)
                    {
                        At(groups + (i * step)) -= At(scaled + (p * Size)) * border[(p * step) + i - bandRows];
                    }

                    double pivot = border[(i * step) + i - bandRows];
                    if (!(pivot > smallestPivot))
                    {
                        return false;
                    }

                    inversePivots[i] = 1 / pivot;
                    At(scaled + (i * Size)) = At(groups + (i * step)) * inversePivots[i];
                }
            }
        }

        return true;
    }
}
