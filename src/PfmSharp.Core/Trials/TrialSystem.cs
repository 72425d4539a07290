using PfmSharp.Core.Bases;
using PfmSharp.Core.Detection.Model;
using PfmSharp.Core.Responses;
using PfmSharp.Core.Simd;

namespace PfmSharp.Core.Trials;

/// <summary>The mixed model of a task's trials under one noise model. Threads share it.</summary>
/// <remarks>
/// Trial k has the size μ + d_k, where d_k ~ N(0, ρ·σ²). With X the whitened responses, m their sum and Q the whitened
/// nuisance, Henderson's equations for (d, nuisance, μ) have the matrix M = [X Q m]ᵀ[X Q m] + diag(1/ρ, 0, 0), which is
/// banded but for its border. The restricted log-likelihood of ρ is −½·ln(|M|·ρᴷ) − (n/2)·ln RSS.
/// </remarks>
internal sealed class TrialSystem
{
    /// <summary>The ladder triples the trials' variance, over that of their errors, from 1/81 to 729.</summary>
    public const int Rungs = 11;

    private const int LowestRung = -4;
    private const double LeastPivot = 1e-9;

    private readonly WhitenedDesign design;
    private readonly double[] sum;
    private readonly Lazy<Rung[]> ladder;

    public TrialSystem(WhitenedDesign design, Segment[] responses, int scans)
    {
        this.design = design;
        Columns = Array.ConvertAll(responses, Whiten);
        sum = Segment.Sum(scans, Columns, [.. Columns.Select(_ => 1.0)]);
        Common = [.. sum];
        design.Nuisance.ProjectOut(Common);
        Rows.Normalise(Common);
        ladder = new(() => [.. Enumerable.Range(LowestRung, Rungs).Select(step => NewRung(Math.Pow(3, step)))]);
    }

    /// <summary>X.</summary>
    public Segment[] Columns { get; }

    /// <summary>m outside the nuisance, at length 1.</summary>
    public double[] Common { get; }

    public int Unknowns => Columns.Length + design.Nuisance.Count + 1;

    public Rung this[int rung] => ladder.Value[rung];

    public Segment Whiten(Segment column) => column with { Values = design.Whitener.ApplyFrom(column.Start, column.Values) };

    /// <summary>Writes the right-hand side for a whitened series outside the nuisance.</summary>
    public void Correlate(double[] white, Span<double> products)
    {
        products[..Unknowns].Clear();
        for (int trial = 0; trial < Columns.Length; trial++)
        {
            products[Unknowns - 1] += products[trial] = Columns[trial].Dot(new Segment(0, white));
        }
    }

    private Rung NewRung(double ratio)
    {
        int count = Columns.Length, last = Unknowns - 1;
        double energy = Columns.Average(column => column.Dot(column)), penalty = energy / ratio;
        Segment Column(int i) => i < count ? Columns[i] : new Segment(0, i < last ? design.Nuisance[i - count] : sum);
        var factor = new BandedCholesky();
        for (int i = 0, first = 0; i <= last; i++)
        {
            while (i < count && first < i && Columns[first].End <= Columns[i].Start)
            {
                first++;
            }

            int from = i < count ? first : 0;
            Span<double> row = factor.NextRow(from);
            for (int j = from; j <= i; j++)
            {
                row[j - from] = Column(i).Dot(Column(j));
            }

            row[^1] += i < count ? penalty : 0;
            factor.Eliminate(LeastPivot * row[^1]);
        }

        // var(μ + d_k) needs the diagonal of M⁻¹, and its column for μ.
        double[] diagonal = new double[Unknowns], ofMean = new double[Unknowns];
        ofMean[last] = 1;
        factor.Solve(ofMean);
        factor.InverseDiagonal(diagonal);
        double[] variances = [.. Enumerable.Range(0, count).Select(k => diagonal[k] + (2 * ofMean[k]) + ofMean[last])];

        // The prior is flat in the trials' s.d. One that is flat in its logarithm would make the errors too small.
        double logScale = design.LogJacobian + (0.5 * (Math.Log(ratio) + (count * Math.Log(penalty)) - factor.LogDeterminant()));
        return new Rung(factor, logScale, variances);
    }

    /// <param name="Factor">That of M.</param>
    /// <param name="LogScale">The terms of the log-likelihood that do not depend on the series.</param>
    /// <param name="Variances">Each trial's posterior variance, over σ².</param>
    internal sealed record Rung(BandedCholesky Factor, double LogScale, double[] Variances);
}
