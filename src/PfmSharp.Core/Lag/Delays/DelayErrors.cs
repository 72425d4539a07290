using PfmSharp.Core.Space;
using PfmSharp.Core.Statistics;

namespace PfmSharp.Core.Lag.Delays;

/// <summary>
/// The standard errors of sharp delays. A fit's own formula holds for independent noise, a smooth map and the right peak. Real runs
/// have none of these, so the variance has three terms: the noise, the map's roughness, and the chance that the peak is noise.
/// </summary>
/// <param name="voxels">The analysed voxels.</param>
/// <param name="single">Each one's fit by itself.</param>
/// <param name="smoothed">The delays that are reported.</param>
internal sealed class DelayErrors(VoxelSet voxels, DelayEstimate[] single, DelayEstimate[] smoothed)
{
    /// <summary>The odds against a peak before its χ² is seen: a search of a minute holds about this many lags at which noise could peak.</summary>
    private const double PriorOdds = 20;

    /// <summary>A voxel with this χ², which is 4σ, is on its true peak.</summary>
    private const double SureEvidence = 16;

    /// <summary>Edges alone can make a smooth map seem this many times as rough as its errors.</summary>
    private const double SmoothRoughness = 1.2;

    private const int FewestRows = 16, MostRowStarts = 20_000;

    /// <summary>One wild voxel may count for this much in the mean ratio of the two errors.</summary>
    private const double MostInflation = 10;

    private const double QuartileOfNormal = 0.6745;

    /// <summary>The third difference, which is 0 along any quadratic.</summary>
    private static ReadOnlySpan<double> Difference => [1, -3, 3, -1];

    public double[] Estimate()
    {
        double inflation = Inflation(), roughness = RoughnessVariance();
        double mean = smoothed.Average(voxel => voxel.Delay), scatter = smoothed.Average(voxel => Square(voxel.Delay - mean));
        var errors = new double[smoothed.Length];
        for (int member = 0; member < errors.Length; member++)
        {
            // A jackknife of few parts is often too small by chance, so the run's usual ratio is the least that is believed.
            double noise = Math.Max(smoothed[member].JackknifeError(), inflation * smoothed[member].Error);

            // If the peak is noise, the true delay may be any in the map.
            double doubt = 1 / (1 + (Math.Exp(LocalEvidence(member) / 2) / PriorOdds));
            errors[member] = Math.Sqrt(Square(noise) + roughness + (doubt * (scatter + Square(smoothed[member].Delay - mean))));
        }

        return errors;
    }

    private static double Square(double value) => value * value;

    /// <summary>The RMS ratio of the jackknife's error to the formula's, and at least 1.</summary>
    private double Inflation()
    {
        double Ratio(DelayEstimate voxel) => voxel.Error > 0 ? Math.Min(voxel.JackknifeError() / voxel.Error, MostInflation) : 1;
        return Math.Max(1, Math.Sqrt(smoothed.Average(voxel => Square(Ratio(voxel)))));
    }

    /// <summary>The mean χ² of the voxel's block.</summary>
    private double LocalEvidence(int member)
    {
        if (voxels.Grid is null)
        {
            return single[member].Evidence;
        }

        Span<int> block = stackalloc int[VoxelSet.BlockSize];
        voxels.Block(member, block);
        (double sum, int count) = (0, 0);
        foreach (int other in block)
        {
            (sum, count) = other < 0 ? (sum, count) : (sum + single[other].Evidence, count + 1);
        }

        return sum / count;
    }

    /// <summary>The variance that sure voxels show about a smooth surface beyond their errors. No smoothing averages it away.</summary>
    private double RoughnessVariance()
    {
        var rows = new List<(double Size, double Error)>();
        foreach (int member in voxels.Grid is null ? [] : VoxelSet.Spread(voxels.Count, MostRowStarts))
        {
            AddRow(member, (1, 0, 0), rows);
            AddRow(member, (0, 1, 0), rows);
            AddRow(member, (0, 0, 1), rows);
        }

        if (rows.Count < FewestRows)
        {
            return 0;
        }

        double roughness = Ranks.Median([.. rows.Select(row => row.Size / row.Error)]) / QuartileOfNormal;
        double usualError = Ranks.Median([.. rows.Select(row => row.Error)]);
        return Math.Max(0, Square(roughness) - Square(SmoothRoughness)) * Square(usualError);
    }

    /// <summary>Adds the third difference of four sure voxels in a row and its standard error, both on the scale of one voxel.</summary>
    private void AddRow(int first, (int X, int Y, int Z) step, List<(double Size, double Error)> rows)
    {
        VoxelGrid grid = voxels.Grid!;
        (int x, int y, int z) = grid.Position(voxels.Voxels[first]);
        double sum = 0, variance = 0, squares = 0;
        foreach (double weight in Difference)
        {
            int member = grid.Contains(x, y, z) ? voxels.Member(grid.Index(x, y, z)) : -1;
            if (member < 0 || single[member].Evidence < SureEvidence || single[member].Error == 0)
            {
                return;
            }

            sum += weight * single[member].Delay;
            variance += Square(weight * single[member].Error);
            squares += Square(weight);
            (x, y, z) = (x + step.X, y + step.Y, z + step.Z);
        }

        rows.Add((Math.Abs(sum) / Math.Sqrt(squares), Math.Sqrt(variance / squares)));
    }
}
