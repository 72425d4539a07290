using PfmSharp.Core.Bases;
using PfmSharp.Core.Detection.Noise;
using PfmSharp.Core.Simd;

namespace PfmSharp.Core.Detection.Model;

/// <summary>
/// The design A = (I − QQᵀ)·W·H for one noise model, where Q is an orthonormal basis of the whitened nuisance. Threads share it.
/// </summary>
/// <remarks>
/// Products with A are kept as <b>edge rows</b>: for each basis function, <see cref="Design.EdgeStride"/> running sums over the columns, so
/// that the product with a boxcar's response is the entry at its end less the entry at its start. AᵀA is the banded Gram matrix of W·H less
/// one outer product for each of the <see cref="NuisanceRows"/>.
/// </remarks>
internal sealed class WhitenedDesign
{
    private readonly Design design;
    private readonly SummedGram?[] grams;
    private AlignedArray[]? nuisanceRows;

    /// <param name="design">What is whitened.</param>
    /// <param name="noise">What it is whitened for.</param>
    /// <param name="subset">If given, only these rows of the whitened design count.</param>
    public WhitenedDesign(Design design, NoiseModel noise, bool[]? subset = null)
    {
        this.design = design;
        Whitener = new Whitener(design.Layout, noise, subset);
        for (int i = 0; i < design.Nuisance.Count; i++)
        {
            var column = new double[design.Scans];
            Whitener.Apply(design.Nuisance[i], column);
            Nuisance.TryAdd(column);
        }

        grams = new SummedGram?[design.Response.Count * design.Response.Count];
    }

    /// <summary>See <see cref="NoiseBank.LogGain"/>.</summary>
    public double LogGain { get; init; }

    public Whitener Whitener { get; }

    /// <summary>Q.</summary>
    public OrthonormalBasis Nuisance { get; } = new();

    /// <summary>The term of the restricted log-likelihood that depends on the noise model and not on the data.</summary>
    public double LogJacobian => (design.Share * Whitener.LogDeterminant) + (design.Layout.KeptCount * LogGain) - Nuisance.LogVolume;

    /// <summary>The edge rows of (W·H)ᵀQ.</summary>
    public AlignedArray[] NuisanceRows => Volatile.Read(ref nuisanceRows) ?? LazyInitializer.EnsureInitialized(ref nuisanceRows, CorrelateNuisance);

    public SummedGram Gram(int first, int second) => Volatile.Read(ref grams[(first * design.Response.Count) + second]) ?? MakeGram(first, second);

    /// <summary>That of a boxcar's response outside the nuisance.</summary>
    public double Energy(Boxcar boxcar, int function = 0)
    {
        double energy = Gram(function, function).Product(boxcar, boxcar);
        int offset = function * design.EdgeStride;
        foreach (AlignedArray row in NuisanceRows)
        {
            double coordinate = row[offset + boxcar.End] - row[offset + boxcar.Start];
            energy -= coordinate * coordinate;
        }

        return energy;
    }

    /// <summary>z = (I − QQᵀ)·W·y.</summary>
    public void Clean(ReadOnlySpan<double> series, Span<double> white)
    {
        Whitener.Apply(series, white);
        Nuisance.ProjectOut(white);
    }

    /// <summary>Writes the edge row of (W·H)ᵀ·white. <paramref name="scratch"/> holds <see cref="Design.ScratchLength"/> values.</summary>
    public void Correlate(ReadOnlySpan<double> white, Span<double> edges, Span<double> scratch)
    {
        Span<double> series = scratch[..design.Scans], products = scratch[design.Scans..];
        Whitener.ApplyTransposed(white, scratch);
        for (int b = 0; b < design.Response.Count; b++)
        {
            design.Response.Correlate(b, series, design.Layout, products);
            Span<double> sums = edges.Slice(b * design.EdgeStride, design.EdgeStride);
            double sum = 0;
            for (int t = 0; t < series.Length; t++)
            {
                sums[t] = sum;
                sum += products[t];
            }

            sums[series.Length..].Fill(sum);
        }
    }

    /// <summary>Writes the edge row of (W·H)ᵀ(W·H) times a boxcar of one function: its Gram column before the nuisance is taken out.</summary>
    public void BandedColumn(Boxcar boxcar, int function, Span<double> edges)
    {
        for (int b = 0; b < design.Response.Count; b++)
        {
            Gram(function, b).Column(boxcar, edges.Slice(b * design.EdgeStride, design.EdgeStride));
        }
    }

    /// <summary>The same with the nuisance taken out: the boxcar's column of AᵀA.</summary>
    public void ProjectedColumn(Boxcar boxcar, int function, Span<double> edges)
    {
        BandedColumn(boxcar, function, edges);
        int offset = function * design.EdgeStride;
        foreach (AlignedArray row in NuisanceRows)
        {
            Rows.Add(edges, row[offset + boxcar.Start] - row[offset + boxcar.End], row.Span);
        }
    }

    private SummedGram MakeGram(int first, int second) => LazyInitializer.EnsureInitialized(
        ref grams[(first * design.Response.Count) + second],
        () => new SummedGram(design.Layout, Whitener, design.Response, first, second));

    private AlignedArray[] CorrelateNuisance()
    {
        var rows = new AlignedArray[Nuisance.Count];
        var scratch = new double[design.ScratchLength];
        for (int i = 0; i < rows.Length; i++)
        {
            rows[i] = new AlignedArray(design.EdgeLength);
            Correlate(Nuisance[i], rows[i].Span, scratch);
        }

        return rows;
    }
}
