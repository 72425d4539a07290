using PfmSharp.Core.Bases;
using PfmSharp.Core.Detection.Noise;
using PfmSharp.Core.Simd;

namespace PfmSharp.Core.Detection.Model;

/// <summary>One voxel's series and its own confounds, with the nuisance taken out by ordinary least squares. A worker fills it again for each voxel.</summary>
internal sealed class VoxelSeries(Design design)
{
    /// <summary>A series that keeps less than this share of its energy outside the nuisance is constant but for float32 rounding.</summary>
    private const double EmptyShare = 1e-14;

    /// <summary>In nats: the most that a family is expected to gain between the step at which it is tried and its best.</summary>
    private const double ClimbGain = 0.5;

    private readonly double[][] confounds = Array.ConvertAll(new int[design.VoxelwiseConfounds], _ => new double[design.Scans]);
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

    /// <summary>The level of the noise bank under which a residual is likeliest, by the restricted likelihood, which allows for the nuisance.</summary>
    /// <param name="residual">Outside the nuisance.</param>
    /// <param name="start">Where the search starts: it climbs that family's steps, and then those of any other that does better.</param>
    public int LikeliestLevel(ReadOnlySpan<double> residual, int start)
    {
        NoiseBank bank = design.Noise;
        (int level, double best) = Climb(residual, start, Likelihood(residual, start));
        (int rival, double rivalBest) = (level, double.NegativeInfinity);
        for (int family = 0; family < bank.Families.Length; family++)
        {
            if (family != NoiseBank.FamilyOf(level) && bank.Counterpart(level, family) is var other && Likelihood(residual, other) is var next)
            {
                (rival, rivalBest) = next > rivalBest ? (other, next) : (rival, rivalBest);
            }
        }

        return rivalBest > best - ClimbGain && Climb(residual, rival, rivalBest) is var top && top.Likelihood > best ? top.Level : level;
    }

    /// <summary>The mean square of the differences between linked scans: a noise level that slow signals hardly reach.</summary>
    public double Roughness(ReadOnlySpan<double> residual)
    {
        Span<double> changes = scratch.AsSpan(1);
        residual[1..].CopyTo(changes);
        Rows.Add(changes, -1, residual);
        Rows.Multiply(changes, linked.AsSpan(1));
        return Rows.Dot(changes, changes) / design.Layout.KeptCount;
    }

    private (int Level, double Likelihood) Climb(ReadOnlySpan<double> residual, int level, double best)
    {
        for (int direction = 1, start = level; direction >= -1 && level == start; direction -= 2)
        {
            while (design.Noise.Stepped(level, direction) is var other && other != level && Likelihood(residual, other) is var next && next > best)
            {
                (level, best) = (other, next);
            }
        }

        return (level, best);
    }

    private double Likelihood(ReadOnlySpan<double> residual, int level)
    {
        WhitenedDesign whitened = design[level];
        whitened.Whitener.Apply(residual, scratch);
        return whitened.LogJacobian - (0.5 * Observations * Math.Log(Rows.Dot(scratch, scratch)));
    }
}
