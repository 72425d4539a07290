using PfmSharp.Core.Bases;
using PfmSharp.Core.Detection.Noise;
using PfmSharp.Core.Simd;

namespace PfmSharp.Core.Detection.Model;

/// <summary>
/// The design A = (I − QQᵀ)·W·H for one noise model, where Q is an orthonormal basis of the whitened nuisance.
/// Threads share it.
/// </summary>
/// <remarks>
/// Products with A are kept as <b>edge rows</b>: for each basis function, <see cref="Design.EdgeStride"/> running sums
/// over the columns, so that the product with a boxcar's response is the entry at its end less that at its start.
/// AᵀA is the banded Gram matrix of W·H less one outer product for each of the <see cref="NuisanceRows"/>.
/// </remarks>
internal sealed class WhitenedDesign
{
    private readonly Design design;
    private readonly SummedGram?[] grams;
    private double[][]? nuisanceRows;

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

    /// <summary>The scans of a whitened response.</summary>
    public int Reach => design.Response.Length + Whitener.Order;

    /// <summary>The term of the restricted log-likelihood that depends on the noise model alone.</summary>
    public double LogJacobian =>
        (design.Share * Whitener.LogDeterminant) + (design.Layout.KeptCount * LogGain) - Nuisance.LogVolume;

    /// <summary>The edge rows of (W·H)ᵀQ.</summary>
    public double[][] NuisanceRows =>
        Volatile.Read(ref nuisanceRows) ?? LazyInitializer.EnsureInitialized(ref nuisanceRows, CorrelateNuisance);

    public SummedGram Gram(int first, int second) =>
        Volatile.Read(ref grams[(first * design.Response.Count) + second]) ?? MakeGram(first, second);

    /// <summary>That of a boxcar's response outside the nuisance.</summary>
    public double Energy(Boxcar boxcar, int function = 0)
    {
        double energy = Gram(function, function).Product(boxcar, boxcar);
        foreach (double[] row in NuisanceRows)
        {
            double coordinate = boxcar.Of(row, function * design.EdgeStride);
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

    /// <summary>Writes the edge row of (W·H)ᵀ·white, in a scratch of <see cref="Design.ScratchLength"/>.</summary>
    public void Correlate(ReadOnlySpan<double> white, Span<double> edges, Span<double> scratch)
    {
        Span<double> series = scratch[..design.Scans], products = scratch[design.Scans..];
        Whitener.ApplyTransposed(white, scratch);
        for (int b = 0; b < design.Response.Count; b++)
        {
            design.Response.Correlate(b, series, design.Layout, products);
            Rows.RunningSums(products[..design.Scans], edges.Slice(b * design.EdgeStride, design.EdgeStride));
        }
    }

    /// <summary>Writes the edge row of a boxcar's column of AᵀA, given the edge rows of all nuisance.</summary>
    public void ProjectedColumn(Boxcar boxcar, int function, Span<double> edges, ReadOnlySpan<double[]> nuisance)
    {
        for (int b = 0; b < design.Response.Count; b++)
        {
            Gram(function, b).Column(boxcar, edges.Slice(b * design.EdgeStride, design.EdgeStride));
        }

        foreach (double[] row in nuisance)
        {
            Rows.Add(edges, -boxcar.Of(row, function * design.EdgeStride), row);
        }
    }

    private SummedGram MakeGram(int first, int second) => LazyInitializer.EnsureInitialized(
        ref grams[(first * design.Response.Count) + second],
        () => new SummedGram(design.Layout, Whitener, design.Response, first, second));

    private double[][] CorrelateNuisance()
    {
        double[][] rows = Rows.Matrix(Nuisance.Count, design.EdgeLength);
        var scratch = new double[design.ScratchLength];
        for (int i = 0; i < rows.Length; i++)
        {
            Correlate(Nuisance[i], rows[i], scratch);
        }

        return rows;
    }
}
