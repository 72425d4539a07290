using System.Runtime.Intrinsics;
using static PfmSharp.Core.Regression.Quads;

namespace PfmSharp.Core.Regression;

/// <summary>
/// One voxel's design Z: k events, then a border of the shared basis and the voxelwise columns. Events and voxelwise columns are scaled to
/// norm 1. An all-zero column, and a constant voxelwise one, is idle: it is held at zero, and has a 1 on the diagonal of ZᵀZ.
/// </summary>
internal sealed class VoxelDesign
{
    /// <summary>Rows of this size under Z keep its triangle invertible, and move a singular value at the cut-off by a millionth.</summary>
    private const double Ridge = 1e-10;

    /// <summary>An event whose squared norm is smaller has underflowed.</summary>
    private const double SmallestSquare = 1e-290;

    private readonly int scans;
    private readonly int paddedScans;
    private readonly int borderStride;
    private readonly double[] borderByColumn;
    private readonly double[] borderByScan;
    private readonly double[] sharedSquares;
    private readonly double[] voxelwiseNorms;
    private readonly double[] borderRow;
    private int[] columns = [];
    private double[] eventScales = [];
    private double[] eventRow = [];
    private double[] support = [];
    private int taps;
    private int shift;
    private int halfBand;
    private BandedGram? gram;

    public VoxelDesign(SharedDesign shared)
    {
        (scans, paddedScans, SharedColumns) = (shared.Scans, Padded(shared.Scans), shared.Rank);
        voxelwiseNorms = new double[shared.VoxelwiseColumns.Count];
        Voxelwise = new double[voxelwiseNorms.Length * scans];
        Constants = new double[voxelwiseNorms.Length];
        BorderColumns = SharedColumns + voxelwiseNorms.Length;
        borderStride = Padded(BorderColumns);
        borderByColumn = new double[BorderColumns * paddedScans];
        borderByScan = new double[scans * borderStride];
        borderRow = new double[borderStride];
        sharedSquares = new double[SharedColumns];
        for (int c = 0; c < SharedColumns; c++)
        {
            shared.Basis[c].Column.CopyTo(Column(c));
            sharedSquares[c] = shared.Basis[c].Norm * shared.Basis[c].Norm;
            CopyToScans(c);
        }
    }

    public int Events { get; private set; }

    public int SharedColumns { get; }

    public int BorderColumns { get; }

    public int Columns => Events + BorderColumns;

    public int IdleColumns { get; private set; }

    public ReadOnlySpan<int> EventColumns => columns.AsSpan(0, Events);

    /// <summary>One over each event's norm; 0 if it is idle.</summary>
    public ReadOnlySpan<double> EventScales => eventScales.AsSpan(0, Events);

    /// <summary>The voxelwise columns as they were given.</summary>
    public double[] Voxelwise { get; }

    public ReadOnlySpan<double> VoxelwiseNorms => voxelwiseNorms;

    /// <summary>The value of each voxelwise column that is constant; 0 for the others.</summary>
    public double[] Constants { get; }

    public BandedGram Gram => gram ?? throw new InvalidOperationException("No voxel has been fitted.");

    /// <summary>A bound on the largest eigenvalue of ZᵀZ: an event overlaps at most 2w others.</summary>
    public int EigenvalueBound(int lhsCount) => (2 * halfBand) + 2 + lhsCount;

    /// <summary>False if a voxelwise column is not finite.</summary>
    public bool TryLoad(BandedGram gram, ReadOnlySpan<int> chosen, ReadOnlySpan<double> voxelwise)
    {
        ArgumentOutOfRangeException.ThrowIfNotEqual(gram.Scans, scans, nameof(gram));
        ArgumentOutOfRangeException.ThrowIfNotEqual(voxelwise.Length, voxelwiseNorms.Length * scans, nameof(voxelwise));
        (this.gram, Events, IdleColumns) = (gram, chosen.Length, 0);
        LoadEvents(gram, chosen);
        voxelwise.CopyTo(Voxelwise);
        for (int v = 0; v < voxelwiseNorms.Length; v++)
        {
            ReadOnlySpan<double> values = voxelwise.Slice(v * scans, scans);
            voxelwiseNorms[v] = SharedDesign.Normalise(values, Column(SharedColumns + v));
            if (!double.IsFinite(voxelwiseNorms[v]))
            {
                return false;
            }

            Constants[v] = voxelwiseNorms[v] > 0 && !values.ContainsAnyExcept(values[0]) ? values[0] : 0;
            if (IsIdle(v))
            {
                Column(SharedColumns + v).Clear();
                IdleColumns++;
            }

            CopyToScans(SharedColumns + v);
        }

        return true;
    }

    public void ClearIdleVoxelwise(Span<double> x)
    {
        for (int v = 0; v < voxelwiseNorms.Length; v++)
        {
            x[Events + SharedColumns + v] *= IsIdle(v) ? 0 : 1;
        }
    }

    /// <summary>series −= Z·x. The series is padded to whole groups.</summary>
    public void SubtractFit(double[] x, double[] series)
    {
        SubtractRows(series.AsSpan(0, paddedScans), new(borderByColumn, 0, paddedScans), new(x, Events, 1), BorderColumns);
        for (int i = 0; i < Events; i++)
        {
            eventRow[i] = -x[i] * eventScales[i];
        }

        Convolution.AddEvents(Gram.Kernel, EventColumns, eventRow, series.AsSpan(0, scans));
    }

    /// <summary>x = Zᵀ·series.</summary>
    public void Correlate(double[] series, double[] x)
    {
        for (int i = 0; i < Events; i++)
        {
            int scan = columns[i] - shift;
            int first = Math.Max(0, -scan);
            int count = Math.Min(taps, scans - scan) - first;
            x[i] = count > 0 ? eventScales[i] * Dot(support.AsSpan(first, count), series.AsSpan(scan + first, count)) : 0;
        }

        for (int c = 0; c < BorderColumns; c++)
        {
            x[Events + c] = Dot(Column(c), series);
        }
    }

    /// <summary>Fills the factor with ZᵀZ, ready for Cholesky's method.</summary>
    public void WriteNormalMatrix(BorderedFactor factor)
    {
        factor.Reset(Events, halfBand, BorderColumns);
        ReadOnlySpan<int> chosen = EventColumns;
        ReadOnlySpan<double> scales = EventScales;
        for (int i = 0; i < chosen.Length; i++)
        {
            ReadOnlySpan<double> products = Gram.Row(chosen[i]);
            Span<double> band = factor.Band(i);
            band[0] = 1;
            for (int j = Math.Min(i + halfBand, chosen.Length - 1); j > i; j--)
            {
                band[j - i] = products[Math.Min(chosen[j] - chosen[i], products.Length - 1)] * scales[i] * scales[j];
            }

            int scan = chosen[i] - shift;
            int first = Math.Max(0, -scan);
            int count = Math.Min(taps, scans - scan) - first;
            Span<double> border = factor.Border(i);
            for (int offset = 0; offset < border.Length; offset += Size)
            {
                var rows = new Strided(borderByScan, ((scan + first) * borderStride) + offset, borderStride);
                (Subtract(default, rows, new(support, first, 1), count) * -scales[i]).CopyTo(border[offset..]);
            }
        }

        for (int c = 0; c < BorderColumns; c++)
        {
            Span<double> border = factor.Border(Events + c);
            border[c] = c < SharedColumns ? sharedSquares[c] : 1;
            for (int other = Math.Max(c + 1, SharedColumns); other < BorderColumns; other++)
            {
                border[other] = Dot(Column(c), Column(other));
            }
        }
    }

    /// <summary>
    /// Factorises without forming ZᵀZ, which would square the condition number: each scan's row is turned into a triangle R (Givens).
    /// Scans come in order, so R keeps the band.
    /// </summary>
    public void FactoriseByRotations(BorderedFactor factor)
    {
        factor.Reset(Events, halfBand, BorderColumns);
        for (int i = 0; i < Events; i++)
        {
            factor.Band(i)[0] = eventScales[i] == 0 ? 1 : Ridge;
        }

        for (int c = 0; c < BorderColumns; c++)
        {
            factor.Border(Events + c)[c] = c >= SharedColumns && IsIdle(c - SharedColumns) ? 1 : Ridge;
        }

        Array.Clear(eventRow);
        for (int t = 0, first = 0, end = 0; t < scans; t++)
        {
            while (end < Events && columns[end] - shift <= t)
            {
                end++;
            }

            while (first < end && columns[first] - shift + taps <= t)
            {
                first++;
            }

            RotateIn(factor, t, first, end);
        }

        factor.AdoptTriangle();
    }

    private static (double Cos, double Sin) Angle(double diagonal, double entry)
    {
        double scale = 1 / Math.Sqrt((diagonal * diagonal) + (entry * entry));
        return (diagonal * scale, entry * scale);
    }

    private void RotateIn(BorderedFactor factor, int t, int first, int end)
    {
        borderByScan.AsSpan(t * borderStride, borderStride).CopyTo(borderRow);
        for (int i = first; i < end; i++)
        {
            eventRow[i] = support[t + shift - columns[i]] * eventScales[i];
        }

        for (int i = first; i < end; i++)
        {
            Span<double> band = factor.Band(i);
            (double cos, double sin) = Angle(band[0], eventRow[i]);
            Rotate(band[..Padded(end - i)], eventRow.AsSpan(i), cos, sin);
            Rotate(factor.Border(i), borderRow, cos, sin);
        }

        for (int c = 0; c < BorderColumns; c++)
        {
            Span<double> border = factor.Border(Events + c);
            (double cos, double sin) = Angle(border[c], borderRow[c]);
            Rotate(border[(c & -Size)..], borderRow.AsSpan(c & -Size), cos, sin);
        }
    }

    private void LoadEvents(BandedGram gram, ReadOnlySpan<int> chosen)
    {
        if (columns.Length < gram.Columns)
        {
            (columns, eventScales, eventRow) = (new int[gram.Columns], new double[gram.Columns], new double[gram.Columns + Size]);
        }

        (int start, taps) = Convolution.Support(gram.Kernel);
        Reserve(ref support, taps);
        gram.Kernel.Slice(start, taps).CopyTo(support);

        // The support of column j begins at scan j − shift.
        shift = gram.KernelLength - 1 - start;
        chosen.CopyTo(columns);
        int width = 0;
        for (int i = 0; i < chosen.Length; i++)
        {
            if (chosen[i] <= (i > 0 ? chosen[i - 1] : -1) || chosen[i] >= gram.Columns)
            {
                throw new ArgumentException("The chosen columns must be columns of H, in rising order.", nameof(chosen));
            }

            double square = gram.Row(chosen[i])[0];
            eventScales[i] = square > SmallestSquare ? 1 / Math.Sqrt(square) : 0;
            IdleColumns += square > SmallestSquare ? 0 : 1;

            // Each event adds at most one to the most that overlap.
            width += i > width && chosen[i] - chosen[i - width - 1] <= gram.HalfBand ? 1 : 0;
        }

        halfBand = width;
    }

    private bool IsIdle(int voxelwise) => voxelwiseNorms[voxelwise] == 0 || Constants[voxelwise] != 0;

    private Span<double> Column(int c) => borderByColumn.AsSpan(c * paddedScans, paddedScans);

    private void CopyToScans(int c)
    {
        for (int t = 0; t < scans; t++)
        {
            borderByScan[(t * borderStride) + c] = borderByColumn[(c * paddedScans) + t];
        }
    }
}
