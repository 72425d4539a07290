using System.Diagnostics;
using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using static System.Runtime.CompilerServices.MethodImplOptions;
using static PfmSharp.Core.Regression.DenseKernels;

namespace PfmSharp.Core.Regression;

// What is done with the factor. A pass over the band is inlined twice, once with a constant width.
internal sealed unsafe partial class BorderedFactor
{
    /// <summary>Replaces each side b by A⁻¹b.</summary>
    public void Solve()
    {
        Forward(0);
        Backward(Rows);
    }

    /// <summary>
    /// bᵀA⁻¹b for each side b, taken as zero before row <paramref name="first"/>, which is at most k. Destroys the sides.
    /// </summary>
    public Vector256<double> InverseForms(int first)
    {
        Forward(first);
        Vector256<double> sum = default;
        for (int i = first; i < Rows; i++)
        {
            sum += Sides[i] * Sides[i] / inversePivots[i];
        }

        return sum;
    }

    /// <summary>The first k entries of the diagonal of A⁻¹, in O(k). Destroys the sides.</summary>
    /// <remarks>With Y = (D⁻¹U)⁻¹, A⁻¹ = Y·D⁻¹·Yᵀ. Y's first k columns give the inverse of the band alone; the others take a solve.</remarks>
    public void InverseDiagonal(Span<double> diagonal)
    {
        if (Width == Size)
        {
            InverseDiagonalOfBand(Size, diagonal);
        }
        else
        {
            InverseDiagonalOfBand(Width, diagonal);
        }

        Span<Vector256<double>> columns = Sides;
        for (int first = BandRows; first < Rows && BandRows > 0; first += Size)
        {
            columns.Clear();
            for (int lane = 0; lane < Size && first + lane < Rows; lane++)
            {
                sides[((first + lane) * Size) + lane] = Math.Sqrt(inversePivots[first + lane]);
            }

            Backward(Math.Min(first + Size, Rows));
            for (int i = 0; i < BandRows; i++)
            {
                Vector256<double> squares = columns[i] * columns[i];
                diagonal[i] += squares[0] + squares[1] + (squares[2] + squares[3]);
            }
        }
    }

    // Each side b becomes U⁻ᵀb.
    private void Forward(int first)
    {
        Debug.Assert((uint)first <= BandRows, "The first row is outside the band.");
        new Span<double>(sides + ((first - Width) * Size), Width * Size).Clear();
        new Span<double>(sides + (Rows * Size), Width * Size).Clear();
        if (Width == Size)
        {
            ForwardInBand(Size, first);
        }
        else
        {
            ForwardInBand(Width, first);
        }

        for (int top = BandRows; top < Rows; top += Size)
        {
            double* columns = border + (first * borderStride) + top - BandRows;
            SubtractBlock(sides + (top * Size), Size, sides + (first * Size), columns, borderStride, top - first);
            for (int i = top; i < Math.Min(top + Size, Rows); i++)
            {
                Vector256<double> sum = At(sides + (i * Size));
                for (int p = top; p < i; p++)
                {
                    sum -= At(sides + (p * Size)) * border[(p * borderStride) + i - BandRows];
                }

                At(sides + (i * Size)) = sum * inversePivots[i];
            }
        }
    }

    // The row just solved stays in a register and comes last in the sum, so that the other terms need not wait for it.
    [MethodImpl(AggressiveInlining)]
    private void ForwardInBand(int width, int first)
    {
        nint up = -(width + Size - 1);
        double* side = sides + (first * Size);
        double* row = band + (first * (width + Size));
        Vector256<double> latest = default;
        for (double* inverse = inversePivots + first, end = inversePivots + BandRows; inverse < end; inverse++, side += Size, row += width + Size)
        {
            Vector256<double> sum = Subtract(At(side), side - (width * Size), Size, row + (width * up), -up, width - Size);
            sum = sum - (At(side - (4 * Size)) * row[4 * up]) - (At(side - (3 * Size)) * row[3 * up]) - (At(side - (2 * Size)) * row[2 * up]);
            At(side) = latest = (sum - (latest * row[up])) * *inverse;
        }
    }

    // Each side g becomes (D⁻¹U)⁻¹g, for a g that is zero from the given row on.
    private void Backward(int end)
    {
        Debug.Assert(end >= BandRows && end <= Rows, "The last row is outside the border.");
        new Span<double>(sides + (Rows * Size), Width * Size).Clear();
        for (int i = end - 1; i >= BandRows; i--)
        {
            Vector256<double> sum = default;
            for (int j = end - 1; j > i; j--)
            {
                sum -= At(sides + (j * Size)) * border[(i * borderStride) + j - BandRows];
            }

            At(sides + (i * Size)) += sum * inversePivots[i];
        }

        if (Width == Size)
        {
            BackwardInBand(Size, Padded(end - BandRows));
        }
        else
        {
            BackwardInBand(Width, Padded(end - BandRows));
        }
    }

    [MethodImpl(AggressiveInlining)]
    private void BackwardInBand(int width, int borderCount)
    {
        int borderStep = borderStride;
        double* corner = sides + (BandRows * Size);
        double* side = corner - Size;
        double* row = band + ((BandRows - 1) * (width + Size));
        double* edge = border + ((BandRows - 1) * borderStep);
        Vector256<double> latest = default;
        for (double* inverse = inversePivots + BandRows - 1, end = inversePivots; inverse >= end; inverse--, side -= Size, row -= width + Size)
        {
            Vector256<double> sum = Subtract(default, corner, Size, edge, 1, borderCount);
            edge -= borderStep;
            sum = Subtract(sum, side + (width * Size), -Size, row + width, -1, width - Size);
            sum = sum - (At(side + (4 * Size)) * row[4]) - (At(side + (3 * Size)) * row[3]) - (At(side + (2 * Size)) * row[2]);
            At(side) = latest = At(side) + (sum * *inverse) - (latest * (row[1] * *inverse));
        }
    }

    // Takahashi's recurrence for the band of Z = A⁻¹, from the last row up:
    // Z(i, j) = (δ(i, j) − Σ U(i, l)·Z(l, j))/D(i) over l > i, for j ≥ i.
    // Rows of Z are kept from W − 1 places left of the diagonal to W right of it, so that the sum is one of whole rows.
    [MethodImpl(AggressiveInlining)]
    private void InverseDiagonalOfBand(int width, Span<double> diagonal)
    {
        nint stride = 2 * width;
        Debug.Assert(scratch + ((BandRows + width) * stride) <= storage.Start + storage.Length, "The scratch space is too short.");
        new Span<double>(scratch + (BandRows * stride), 2 * width * width).Clear();
        for (int i = BandRows - 1; i >= 0; i--)
        {
            double* row = band + (i * (width + Size)) + 1;
            double* right = scratch + (i * stride) + width;
            Vector256<double> products = default;
            for (int j = 0; j < width; j += Size)
            {
                Vector256<double> z = At(right + j) = Subtract(default, right + j + stride - 1, stride - 1, row, 1, width) * inversePivots[i];
                products += z * At(row + j);
            }

            for (int j = 1; j < width; j++)
            {
                right[(j * (stride - 1)) - 1] = right[j - 1];
            }

            diagonal[i] = right[-1] = (1 - (products[0] + products[1] + (products[2] + products[3]))) * inversePivots[i];
        }
    }
}
