using static PfmSharp.Core.Regression.DenseKernels;

namespace PfmSharp.Core.Regression;

/// <summary>
/// Factorises ZᵀZ without forming it, which would square the condition number: each scan's row of Z is turned into a triangle R by plane
/// rotations. Scans come in order, so R keeps the band.
/// </summary>
internal sealed class GivensFactoriser(VoxelDesign design, BorderedFactor factor)
{
    /// <summary>
    /// R starts as this times the identity, which keeps it invertible, and moves a singular value at the cut-off by a millionth.
    /// </summary>
    private const double Ridge = 1e-10;

    private readonly double[] borderRow = new double[Padded(design.BorderColumns)];
    private double[] eventRow = [];

    public void Factorise()
    {
        int events = design.Events;
        factor.Reset(events, design.HalfBand, design.BorderColumns);
        for (int i = 0; i < design.Columns; i++)
        {
            (i < events ? factor.Band(i) : factor.Border(i)[(i - events)..])[0] = design.IsIdle(i) ? 1 : Ridge;
        }

        Reserve(ref eventRow, events + Size);
        Array.Clear(eventRow);
        ReadOnlySpan<int> columns = design.EventColumns;
        ReadOnlySpan<double> kernel = design.Gram.Kernel;
        (int start, int taps) = Convolution.Support(kernel);
        for (int t = 0, first = 0, end = 0; t < design.Gram.Scans; t++)
        {
            // Scan t meets column j at the kernel's sample last − j.
            int last = t + kernel.Length - 1;
            while (end < events && last - columns[end] >= start)
            {
                end++;
            }

            while (first < end && last - columns[first] >= start + taps)
            {
                first++;
            }

            for (int i = first; i < end; i++)
            {
                eventRow[i] = kernel[last - columns[i]] * design.EventScales[i];
            }

            RotateIn(t, first, end);
        }

        factor.AdoptTriangle();
    }

    private static (double Cos, double Sin) Angle(double diagonal, double entry)
    {
        double scale = 1 / Math.Sqrt((diagonal * diagonal) + (entry * entry));
        return (diagonal * scale, entry * scale);
    }

    private void RotateIn(int t, int first, int end)
    {
        for (int c = 0; c < design.BorderColumns; c++)
        {
            borderRow[c] = design.BorderColumn(c)[t];
        }

        for (int i = first; i < end; i++)
        {
            Span<double> band = factor.Band(i);
            (double cos, double sin) = Angle(band[0], eventRow[i]);
            Rotate(band[..Padded(end - i)], eventRow.AsSpan(i), cos, sin);
            Rotate(factor.Border(i), borderRow, cos, sin);
        }

        for (int c = 0; c < design.BorderColumns; c++)
        {
            Span<double> border = factor.Border(design.Events + c);
            (double cos, double sin) = Angle(border[c], borderRow[c]);
            Rotate(border[(c & -Size)..], borderRow.AsSpan(c & -Size), cos, sin);
        }
    }
}
