using System.Diagnostics;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using System.Runtime.Intrinsics;
using static PfmSharp.Core.Regression.DenseKernels;

namespace PfmSharp.Core.Regression;

/// <summary>
/// One voxel's design Z: k events, then a border of the shared basis and the voxelwise columns. Events and voxelwise columns are scaled to
/// norm 1. An all-zero column, and a constant voxelwise one, is idle: it is held at zero, and has a 1 on the diagonal of ZᵀZ.
/// </summary>
internal sealed class VoxelDesign
{
    /// <summary>Follows the last event, as a column too far away to overlap any.</summary>
    private const int FarColumn = int.MaxValue / 2;

    private readonly int scans;
    private readonly double[][] borderColumns;
    private readonly double[] sharedSquares;
    private readonly double[] voxelwiseNorms;
    private readonly KernelProducts kernelProducts;
    private int[] columns = [];
    private double[] eventScales = [];
    private double[] scratch = [];
    private BandedGram? gram;

    public VoxelDesign(SharedDesign shared)
    {
        (scans, SharedColumns) = (shared.Scans, shared.Rank);
        voxelwiseNorms = new double[shared.VoxelwiseColumns.Count];
        Voxelwise = new double[voxelwiseNorms.Length * scans];
        Constants = new double[voxelwiseNorms.Length];
        borderColumns = new double[SharedColumns + voxelwiseNorms.Length][];
        sharedSquares = new double[SharedColumns];
        kernelProducts = new KernelProducts(shared, Padded(BorderColumns));
        for (int c = 0; c < BorderColumns; c++)
        {
            borderColumns[c] = c < SharedColumns ? shared.Basis[c].Column : new double[Padded(scans)];
        }

        for (int c = 0; c < SharedColumns; c++)
        {
            sharedSquares[c] = Dot(borderColumns[c], borderColumns[c]);
        }
    }

    public int Events { get; private set; }

    public int SharedColumns { get; }

    public int BorderColumns => borderColumns.Length;

    public int Columns => Events + BorderColumns;

    public int IdleColumns { get; private set; }

    /// <summary>w: the most later events that one overlaps.</summary>
    public int HalfBand { get; private set; }

    public ReadOnlySpan<int> EventColumns => columns.AsSpan(0, Events);

    /// <summary>One over each event's norm; 0 if it is idle.</summary>
    public ReadOnlySpan<double> EventScales => eventScales.AsSpan(0, Events);

    /// <summary>The voxelwise columns as they were given.</summary>
    public double[] Voxelwise { get; }

    public ReadOnlySpan<double> VoxelwiseNorms => voxelwiseNorms;

    /// <summary>The value of each voxelwise column that is constant; 0 for the others.</summary>
    public double[] Constants { get; }

    public BandedGram Gram => gram ?? throw new InvalidOperationException("No voxel has been fitted.");

    public ReadOnlySpan<double> BorderColumn(int c) => borderColumns[c];

    public bool IsIdle(int column) => column < Events ? eventScales[column] == 0
        : column - Events - SharedColumns is >= 0 and int v && (voxelwiseNorms[v] == 0 || Constants[v] != 0);

    /// <summary>False if a voxelwise column is not finite.</summary>
    public bool TryLoad(BandedGram gram, ReadOnlySpan<int> chosen, ReadOnlySpan<double> voxelwise)
    {
        ArgumentOutOfRangeException.ThrowIfNotEqual(gram.Scans, scans, nameof(gram));
        ArgumentOutOfRangeException.ThrowIfNotEqual(voxelwise.Length, Voxelwise.Length, nameof(voxelwise));
        LoadEvents(this.gram = gram, chosen);
        voxelwise.CopyTo(Voxelwise);
        for (int v = 0; v < voxelwiseNorms.Length; v++)
        {
            ReadOnlySpan<double> values = voxelwise.Slice(v * scans, scans);
            voxelwiseNorms[v] = SharedDesign.Normalise(values, borderColumns[SharedColumns + v]);
            if (!double.IsFinite(voxelwiseNorms[v]))
            {
                return false;
            }

            Constants[v] = voxelwiseNorms[v] > 0 && !values.ContainsAnyExcept(values[0]) ? values[0] : 0;
            if (IsIdle(Events + SharedColumns + v))
            {
                Array.Clear(borderColumns[SharedColumns + v]);
                IdleColumns++;
            }
        }

        return true;
    }

    /// <summary>series −= Z·x. The series is padded to whole groups.</summary>
    public void SubtractFit(double[] x, double[] series)
    {
        for (int c = 0; c < BorderColumns; c++)
        {
            SubtractScaled(series, borderColumns[c], x[Events + c]);
        }

        ReadOnlySpan<double> scales = EventScales;
        Span<double> amplitudes = scratch;
        for (int i = 0; i < scales.Length; i++)
        {
            amplitudes[i] = -x[i] * scales[i];
        }

        Convolution.AddEvents(Gram.Kernel, EventColumns, amplitudes, series.AsSpan(0, scans));
    }

    /// <summary>x = Zᵀ·series.</summary>
    public void Correlate(double[] series, double[] x)
    {
        ReadOnlySpan<double> products = CorrelateEvents(series);
        ReadOnlySpan<int> chosen = EventColumns;
        ReadOnlySpan<double> scales = EventScales;
        for (int i = 0; i < chosen.Length; i++)
        {
            x[i] = products[chosen[i]] * scales[i];
        }

        for (int c = 0; c < BorderColumns; c++)
        {
            x[Events + c] = Dot(borderColumns[c], series);
        }
    }

    /// <summary>Fills the factor with ZᵀZ, ready for Cholesky's method.</summary>
    public void WriteNormalMatrix(BorderedFactor factor)
    {
        factor.Reset(Events, HalfBand, BorderColumns);
        if (Events > 0)
        {
            WriteEventRows(factor);
        }

        for (int c = 0; c < BorderColumns; c++)
        {
            factor.Border(Events + c)[c] = c < SharedColumns ? sharedSquares[c] : 1;
        }

        for (int c = SharedColumns; c < BorderColumns; c++)
        {
            ReadOnlySpan<double> products = CorrelateEvents(borderColumns[c]);
            for (int i = 0; i < Events + c; i++)
            {
                factor.Border(i)[c] = i < Events ? products[columns[i]] * eventScales[i] : Dot(borderColumns[i - Events], borderColumns[c]);
            }
        }
    }

    // Without a branch, since which of the two is smaller cannot be predicted.
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static int Smaller(int a, int b) => b + ((a - b) & ((a - b) >> 31));

    private unsafe void WriteEventRows(BorderedFactor factor)
    {
        BandedGram gram = Gram;
        (int width, int beyond, int stride) = (factor.Width, gram.HalfBand + 1, Padded(BorderColumns));
        Debug.Assert(Events + width <= Math.Min(columns.Length, eventScales.Length), "The events lack their padding.");
        Debug.Assert(gram.Columns * stride <= kernelProducts.WithBasis.Length, "The products with the basis are too few.");
        fixed (int* firstColumn = columns)
        fixed (double* firstScale = eventScales, withBasis = kernelProducts.WithBasis, firstBand = factor.Band(0), firstBorder = factor.Border(0))
        {
            double* scale = firstScale, band = firstBand, border = firstBorder;
            for (int* column = firstColumn, end = column + Events; column < end; column++, scale++, band += width + Size, border += stride)
            {
                ref double products = ref MemoryMarshal.GetReference(gram.Row(*column));
                *band = 1;
                for (int d = 1; d < width; d += Size)
                {
                    At(band + d) = At(scale + d) * *scale * Vector256.Create(
                        Unsafe.Add(ref products, Smaller(column[d] - *column, beyond)),
                        Unsafe.Add(ref products, Smaller(column[d + 1] - *column, beyond)),
                        Unsafe.Add(ref products, Smaller(column[d + 2] - *column, beyond)),
                        Unsafe.Add(ref products, Smaller(column[d + 3] - *column, beyond)));
                }

                for (int c = 0; c < stride; c += Size)
                {
                    At(border + c) = At(withBasis + (*column * stride) + c);
                }
            }
        }
    }

    private double[] CorrelateEvents(double[] series)
    {
        if (Events > 0)
        {
            Convolution.Correlate(Gram.Kernel, series.AsSpan(0, scans), scratch);
        }

        return scratch;
    }

    private void LoadEvents(BandedGram gram, ReadOnlySpan<int> chosen)
    {
        int margin = gram.HalfBand + Size;
        if (columns.Length < gram.Columns + margin)
        {
            (columns, eventScales, scratch) = (new int[gram.Columns + margin], new double[gram.Columns + margin], new double[gram.Columns + margin]);
        }

        kernelProducts.Update(gram);
        chosen.CopyTo(columns);
        columns.AsSpan(chosen.Length, margin).Fill(FarColumn);
        ReadOnlySpan<double> allScales = kernelProducts.Scales.AsSpan(0, gram.Columns);
        (double[] scales, int reach) = (eventScales, gram.HalfBand);
        int width = 0, idle = 0, previous = -1;
        for (int i = 0; i < chosen.Length; i++)
        {
            previous = chosen[i] > previous ? chosen[i] : throw new ArgumentException("The chosen columns must be in rising order.", nameof(chosen));
            scales[i] = allScales[previous];
            idle += scales[i] == 0 ? 1 : 0;

            // Each event adds at most one to the most that overlap.
            if (i > width && previous - chosen[i - width - 1] <= reach)
            {
                width++;
            }
        }

        (Events, HalfBand, IdleColumns) = (chosen.Length, width, idle);
    }
}
