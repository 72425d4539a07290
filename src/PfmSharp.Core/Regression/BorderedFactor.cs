using System.Runtime.Intrinsics;
using static PfmSharp.Core.Regression.Quads;

namespace PfmSharp.Core.Regression;

/// <summary>
/// A = Uᵀ·D⁻¹·U for a symmetric matrix whose first k rows form a band and whose last m rows are dense. U is upper triangular with the same
/// shape, and D is its diagonal. Right-hand sides come four at a time, as a group for each row.
/// </summary>
internal sealed class BorderedFactor
{
    private double[] band = [];
    private double[] border = [];
    private double[] inversePivots = [];
    private double[] weights = [];
    private double[] inverseBand = [];
    private int bandStride;
    private int borderStride;

    /// <summary>k.</summary>
    public int BandRows { get; private set; }

    /// <summary>k + m.</summary>
    public int Rows { get; private set; }

    public int HalfBand { get; private set; }

    /// <summary>Entries (i, i) to (i, i + w) and zeros after them, for i below k: of A before factorising, of U after.</summary>
    public Span<double> Band(int i) => band.AsSpan(i * bandStride, bandStride);

    /// <summary>The last m entries of any row, padded. Those left of the diagonal are never read.</summary>
    public Span<double> Border(int i) => border.AsSpan(i * borderStride, borderStride);

    /// <summary>Starts a matrix of zeros.</summary>
    public void Reset(int bandRows, int halfBand, int borderRows)
    {
        (BandRows, HalfBand, Rows) = (bandRows, halfBand, bandRows + borderRows);

        // A group may start at any entry of the band.
        bandStride = halfBand + Size;
        borderStride = Padded(borderRows);
        Reserve(ref band, bandRows * bandStride);
        Reserve(ref border, Rows * borderStride);
        Reserve(ref inversePivots, Rows);
        Reserve(ref weights, Rows);
        Array.Clear(band, 0, bandRows * bandStride);
        Array.Clear(border, 0, Rows * borderStride);
    }

    /// <summary>
    /// Cholesky's method, a row at a time: U(i, ·) = A(i, ·) − Σ U(p, i)/D(p) · U(p, ·) over the rows p above.
    /// False at the first pivot that is not above <paramref name="smallestPivot"/>.
    /// </summary>
    public bool TryFactorise(double smallestPivot) => TryFactoriseBand(smallestPivot) && TryFactoriseBorder(smallestPivot);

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

    /// <summary>Replaces b by A⁻¹b.</summary>
    public void Solve(double[] groups)
    {
        Forward(groups, 0);
        Backward(groups);
    }

    /// <summary>bᵀA⁻¹b, for a b that is zero before row <paramref name="first"/>, where it is not read. Destroys b.</summary>
    public Vector256<double> InverseForm(double[] groups, int first)
    {
        Forward(groups, first);
        Vector256<double> sum = default;
        for (int i = first; i < Rows; i++)
        {
            Vector256<double> group = Load(groups, i * Size);
            sum += group * group / inversePivots[i];
        }

        return sum;
    }

    /// <summary>The first k entries of the diagonal of A⁻¹, in O(k).</summary>
    /// <remarks>With Y = (D⁻¹U)⁻¹, A⁻¹ = Y·D⁻¹·Yᵀ. The first k columns of Y give the inverse of the band alone, and each of the last m takes one solve.</remarks>
    public void InverseDiagonal(Span<double> diagonal, double[] groups)
    {
        InverseDiagonalOfBand(diagonal);
        for (int first = BandRows; first < Rows; first += Size)
        {
            Array.Clear(groups, 0, Rows * Size);
            for (int lane = 0; lane < Size && first + lane < Rows; lane++)
            {
                groups[((first + lane) * Size) + lane] = Math.Sqrt(inversePivots[first + lane]);
            }

            Backward(groups);
            for (int i = 0; i < BandRows; i++)
            {
                Vector256<double> squares = Load(groups, i * Size) * Load(groups, i * Size);
                diagonal[i] += squares[0] + squares[1] + (squares[2] + squares[3]);
            }
        }
    }

    private static void Scale(Span<double> values, double factor)
    {
        foreach (ref double value in values)
        {
            value *= factor;
        }
    }

    private bool TryFactoriseBand(double smallestPivot)
    {
        (double[] band, double[] border, double[] weights, double[] inversePivots) = (this.band, this.border, this.weights, this.inversePivots);
        (int halfBand, int stride, int borderStride) = (HalfBand, bandStride, this.borderStride);
        for (int i = 0; i < BandRows; i++)
        {
            // Entry (p, i) of each row above lies one place further left than that of the row before.
            int count = Math.Min(i, halfBand);
            int top = i - count;
            int column = (top * stride) + count;
            for (int p = 0; p < count; p++)
            {
                weights[p] = band[column + (p * (stride - 1))] * inversePivots[top + p];
            }

            for (int offset = 0; offset < halfBand; offset += Size)
            {
                int tooShort = Math.Max(0, count + offset - halfBand);
                var rows = new Strided(band, column + offset + (tooShort * (stride - 1)), stride - 1);
                Store(band, (i * stride) + offset, Subtract(Load(band, (i * stride) + offset), rows, new(weights, tooShort, 1), count - tooShort));
            }

            for (int offset = 0; offset < borderStride; offset += Size)
            {
                var rows = new Strided(border, (top * borderStride) + offset, borderStride);
                Store(border, (i * borderStride) + offset, Subtract(Load(border, (i * borderStride) + offset), rows, new(weights, 0, 1), count));
            }

            double pivot = band[i * stride];
            inversePivots[i] = 1 / pivot;
            if (!(pivot > smallestPivot))
            {
                return false;
            }
        }

        return true;
    }

    private bool TryFactoriseBorder(double smallestPivot)
    {
        for (int i = BandRows; i < Rows; i++)
        {
            int column = i - BandRows;
            for (int p = 0; p < i; p++)
            {
                weights[p] = border[(p * borderStride) + column] * inversePivots[p];
            }

            int offset = column & -Size;
            SubtractRows(Border(i)[offset..], new(border, offset, borderStride), new(weights, 0, 1), i);
            double pivot = Border(i)[column];
            inversePivots[i] = 1 / pivot;
            if (!(pivot > smallestPivot))
            {
                return false;
            }
        }

        return true;
    }

    // b becomes U⁻ᵀb.
    private void Forward(double[] groups, int first)
    {
        (double[] band, double[] inversePivots, int halfBand, int stride) = (this.band, this.inversePivots, HalfBand, bandStride);
        for (int i = first; i < BandRows; i++)
        {
            int count = Math.Min(i - first, halfBand);
            var column = new Strided(band, ((i - count) * stride) + count, stride - 1);
            Store(groups, i * Size, Subtract(Load(groups, i * Size), new(groups, (i - count) * Size, Size), column, count) * inversePivots[i]);
        }

        for (int i = Math.Max(first, BandRows); i < Rows; i++)
        {
            var column = new Strided(border, (first * borderStride) + i - BandRows, borderStride);
            Store(groups, i * Size, SubtractMany(Load(groups, i * Size), new(groups, first * Size, Size), column, i - first) * inversePivots[i]);
        }
    }

    // g becomes (D⁻¹U)⁻¹g. Each sum ends with the row just solved, so the rest need not wait for it.
    private void Backward(double[] groups)
    {
        (double[] band, double[] border, double[] inversePivots) = (this.band, this.border, this.inversePivots);
        (int bandRows, int rows, int halfBand) = (BandRows, Rows, HalfBand);
        for (int i = rows - 1; i >= 0; i--)
        {
            var lastInBorder = new Strided(border, (i * borderStride) + rows - 1 - bandRows, -1);
            Vector256<double> sum = Subtract(default, new(groups, (rows - 1) * Size, -Size), lastInBorder, rows - Math.Max(i + 1, bandRows));
            int count = Math.Min(halfBand, bandRows - 1 - i);
            sum = Subtract(sum, new(groups, (i + count) * Size, -Size), new(band, (i * bandStride) + count, -1), count);
            Store(groups, i * Size, Load(groups, i * Size) + (sum * inversePivots[i]));
        }
    }

    // Takahashi's recurrence for the band of Z = A⁻¹, from the last row up: Z(i, j) = (δ(i, j) − Σ U(i, l)·Z(l, j))/D(i) over l > i, for j ≥ i.
    // Rows of Z are kept on both sides of the diagonal, so that the sum is one of whole rows.
    private void InverseDiagonalOfBand(Span<double> diagonal)
    {
        int stride = (2 * HalfBand) + 1 + Size;
        Reserve(ref inverseBand, BandRows * stride);
        double[] z = inverseBand;
        Array.Clear(z, 0, BandRows * stride);
        for (int i = BandRows - 1; i >= 0; i--)
        {
            int count = Math.Min(HalfBand, BandRows - 1 - i);
            int centre = (i * stride) + HalfBand;
            var row = new Strided(band, (i * bandStride) + 1, 1);
            for (int offset = 0; offset < count; offset += Size)
            {
                Store(z, centre + 1 + offset, Subtract(default, new(z, centre + stride + offset, stride - 1), row, count) * inversePivots[i]);
            }

            double sum = 1;
            for (int j = 1; j <= count; j++)
            {
                sum -= band[(i * bandStride) + j] * z[centre + j];
                z[centre + (j * (stride - 1))] = z[centre + j];
            }

            diagonal[i] = z[centre] = sum * inversePivots[i];
        }
    }
}
