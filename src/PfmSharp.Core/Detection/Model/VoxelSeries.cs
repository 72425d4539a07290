using PfmSharp.Core.Bases;
using PfmSharp.Core.Simd;

namespace PfmSharp.Core.Detection.Model;

/// <summary>One voxel's series and its own confounds, with the nuisance taken out by ordinary least squares. A worker fills it again for each voxel.</summary>
internal sealed class VoxelSeries(Design design)
{
    /// <summary>A series that keeps less than this share of its energy outside the nuisance is constant but for float32 rounding.</summary>
    private const double EmptyShare = 1e-14;

    private readonly double[][] confounds = Array.ConvertAll(new int[design.VoxelwiseConfounds], _ => new double[design.Scans]);
    private readonly double[] linked = Array.ConvertAll(design.Layout.Linked, isLinked => isLinked ? 1.0 : 0);
    private readonly double[] masked = new double[design.Scans];

    public Design Design => design;

    /// <summary>The series outside the nuisance; 0 at censored scans.</summary>
    public double[] Values { get; } = new double[design.Scans];

    /// <summary>The voxel's own confounds, outside the shared nuisance.</summary>
    public OrthonormalBasis Confounds { get; } = new();

    /// <summary>n: the kept scans less the rank of all nuisance.</summary>
    public int Observations => design.Observations - Confounds.Count;

    /// <summary>Starts a voxel; false if one of its confounds is not finite.</summary>
    public bool SetConfounds(VoxelConfound[] sources, int voxel)
    {
        Confounds.Clear();
        for (int i = 0; i < confounds.Length; i++)
        {
            double[] column = confounds[i];
            sources[i](voxel, column);
            design.Layout.ClearCensored(column);
            double norm = Math.Sqrt(Rows.Dot(column, column));
            if (!double.IsFinite(norm))
            {
                return false;
            }

            design.Nuisance.ProjectOut(column);
            design.Nuisance.ProjectOut(column);
            Confounds.TryAdd(column, norm);
        }

        return true;
    }

    /// <summary>Takes a series; false if the nuisance explains all of it.</summary>
    public bool Set(ReadOnlySpan<double> series)
    {
        series.CopyTo(Values);
        design.Layout.ClearCensored(Values);
        double energy = Rows.Dot(Values, Values);
        RemoveNuisance(Values);
        return Rows.Dot(Values, Values) > EmptyShare * energy;
    }

    public void RemoveNuisance(Span<double> series)
    {
        design.Layout.ClearCensored(series);
        design.Nuisance.ProjectOut(series);
        Confounds.ProjectOut(series);
    }

    /// <summary>The level of the AR grid, up to <paramref name="highest"/>, under which a residual is likeliest.</summary>
    /// <remarks>
    /// ‖W·r‖² = Σ r[t]² − 2φ·Σ r[t]·r[t − 1] + φ²·(Σ r[t − 1]² − Σ' r[t]²), where the last three sums run over linked scans and Σ' over the
    /// others. The restricted likelihood, which allows for the nuisance, is its power −n/2 times the design's Jacobian.
    /// </remarks>
    public int LikeliestLevel(ReadOnlySpan<double> residual, int highest)
    {
        (double energy, double lagged, double inner) = Moments(residual);
        double Likelihood(int level)
        {
            double phi = Design.PhiOf(level);
            return design[level].LogJacobian - (0.5 * Observations * Math.Log(energy - (2 * phi * lagged) + (phi * phi * inner)));
        }

        // The Jacobian rises with φ, so the peak is at or a little above the autocorrelation.
        int best = energy > 0 ? Math.Clamp(Design.LevelOf(lagged / energy) - 1, 0, highest) : 0;
        double likelihood = Likelihood(best);
        while (best < highest && Likelihood(best + 1) is var next && next > likelihood)
        {
            (best, likelihood) = (best + 1, next);
        }

        return best;
    }

    /// <summary>The mean square of the differences between linked scans: a noise level that slow signals hardly reach.</summary>
    public double Roughness(ReadOnlySpan<double> residual)
    {
        (double energy, double lagged, double inner) = Moments(residual);
        return (energy - (2 * lagged) + inner) / design.Layout.KeptCount;
    }

    private (double Energy, double Lagged, double Inner) Moments(ReadOnlySpan<double> residual)
    {
        double energy = Rows.Dot(residual, residual), after = 0;
        for (int t = 1; t < masked.Length; t++)
        {
            masked[t] = linked[t] * residual[t - 1];
            after += linked[t] * residual[t] * residual[t];
        }

        return (energy, Rows.Dot(masked, residual), Rows.Dot(masked, masked) - (energy - after));
    }
}
