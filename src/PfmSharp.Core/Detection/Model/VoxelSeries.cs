using PfmSharp.Core.Bases;
using PfmSharp.Core.Detection.Noise;
using PfmSharp.Core.Simd;

namespace PfmSharp.Core.Detection.Model;

/// <summary>Writes one voxel's own confound, a value for each scan.</summary>
internal delegate void VoxelConfound(int voxel, Span<double> series);

/// <summary>
/// One voxel's series and its own confounds, with the nuisance taken out by ordinary least squares. A worker fills it
/// again for each voxel.
/// </summary>
internal sealed class VoxelSeries(Design design)
{
    /// <summary>A series with less of its energy outside the nuisance is constant but for float32 rounding.</summary>
    private const double EmptyShare = 1e-14;

    private readonly double[][] confounds = Rows.Matrix(design.VoxelwiseConfounds, design.Scans);
    private readonly double[] linked = Array.ConvertAll(design.Layout.Linked, isLinked => isLinked ? 1.0 : 0);
    private readonly double[] scratch = new double[design.Scans];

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
        for (int i = 0; i < Math.Min(sources.Length, confounds.Length); i++)
        {
            double[] column = confounds[i];
            sources[i](voxel, column);
            design.Layout.ClearCensored(column);
            double norm = Math.Sqrt(Rows.Dot(column, column));
            if (!double.IsFinite(norm))
            {
                return false;
            }

            // Twice, since one round loses orthogonality on nearly dependent columns.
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
        design.RemoveNuisance(series);
        Confounds.ProjectOut(series);
    }

    /// <summary>The level of the noise bank with the greatest restricted likelihood.</summary>
    /// <param name="residual">Outside the nuisance.</param>
    /// <param name="start">The search climbs each family's steps from this level's.</param>
    public int LikeliestLevel(ReadOnlySpan<double> residual, int start)
    {
        (int Level, double Likelihood) best = (start, double.NegativeInfinity);
        for (int family = 0; family < design.Noise.Families.Length; family++)
        {
            (int Level, double Likelihood) top = Climb(residual, design.Noise.LevelOf(family, NoiseBank.StepOf(start)));
            best = top.Likelihood > best.Likelihood ? top : best;
        }

        return best.Level;
    }

    /// <summary>
    /// The mean square of the steps between linked scans: a noise level that slow signals hardly reach.
    /// </summary>
    public double Roughness(ReadOnlySpan<double> residual)
    {
        Span<double> changes = scratch.AsSpan(1);
        residual[1..].CopyTo(changes);
        Rows.Add(changes, -1, residual);
        Rows.Multiply(changes, linked.AsSpan(1));
        return Rows.Dot(changes, changes) / design.Layout.KeptCount;
    }

    private (int Level, double Likelihood) Climb(ReadOnlySpan<double> residual, int start)
    {
        (int Level, double Likelihood) best = (start, Likelihood(residual, start));
        for (int direction = 1; direction >= -1 && best.Level == start; direction -= 2)
        {
            while (design.Noise.Stepped(best.Level, direction) is var other && other != best.Level
                && Likelihood(residual, other) is var next && next > best.Likelihood)
            {
                best = (other, next);
            }
        }

        return best;
    }

    private double Likelihood(ReadOnlySpan<double> residual, int level)
    {
        WhitenedDesign whitened = design[level];
        whitened.Whitener.Apply(residual, scratch);
        return whitened.LogJacobian - (0.5 * Observations * Math.Log(Rows.Dot(scratch, scratch)));
    }
}
