using PfmSharp.Core.Signals;

namespace PfmSharp.Core.Lag.Inputs;

/// <summary>Nuisance series, and how they are expanded before they are regressed out.</summary>
/// <param name="Series">A value for each frame.</param>
/// <param name="Powers">The highest power of each.</param>
/// <param name="WithDerivatives">Whether each power's derivative is added.</param>
internal sealed record Confounds(double[][] Series, int Powers = 1, bool WithDerivatives = true)
{
    public int ColumnCount => Series.Length * Powers * (WithDerivatives ? 2 : 1);

    /// <summary>They have zero mean, so every voxel keeps its baseline.</summary>
    public IEnumerable<double[]> Columns()
    {
        foreach (double[] series in Series)
        {
            // Powers about the mean span the same columns, and a large baseline does not make them look alike.
            double[] centred = LaneSeries.Standardized(series);
            for (int power = 1; power <= Powers; power++)
            {
                double[] column = power == 1 ? series : Array.ConvertAll(centred, value => Math.Pow(value, power));
                yield return LaneSeries.Standardized(column);
                if (WithDerivatives)
                {
                    yield return LaneSeries.Standardized(LaneSeries.Through(column, slope => LaneSeries.Differentiate(slope.ToArray(), slope)));
                }
            }
        }
    }
}
