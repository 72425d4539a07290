using PfmSharp.Core.Detection.Model;

namespace PfmSharp.Core.Detection.Search;

/// <summary>How far one boxcar would lower a fit's RSS, if need be in the place of one of its events, without changing the fit.</summary>
/// <remarks>
/// Let u be a unit direction that the released event alone adds to the fit. Without it the residual regains (u·z)·u, so a column with
/// coordinates t has its product with the residual raised by (u·t)(u·z), and its energy outside the fit by (u·t)².
/// </remarks>
internal sealed class GainProbe(Design design, bool positive)
{
    private readonly double[][] directions = Array.ConvertAll(design.Response.Functions, _ => new double[design.Observations + design.Response.Count]);
    private readonly double[] data = new double[design.Response.Count];
    private int released;

    public void ReleaseNone() => released = 0;

    /// <summary>Counts an event as absent from now on, and gives the RSS that it explained.</summary>
    public double Release(EventFit fit, int index)
    {
        released = directions.Length;
        for (int b = 0; b < released; b++)
        {
            Span<double> direction = directions[b].AsSpan(0, fit.Columns);
            fit.OwnDirection((index * released) + b, direction);
            for (int earlier = 0; earlier < b; earlier++)
            {
                Rows.Add(direction, -Rows.Dot(direction, directions[earlier]), directions[earlier]);
            }

            double energy = Rows.Dot(direction, direction);
            Rows.Scale(direction, energy > 0 ? 1 / Math.Sqrt(energy) : 0);
            data[b] = Rows.Dot(direction, fit.Data);
        }

        return Rows.Dot(data, data);
    }

    public double Gain(EventFit fit, Boxcar boxcar)
    {
        double gain = 0;
        for (int b = 0; b < directions.Length; b++)
        {
            (double product, double energy) = fit.Probe(boxcar, b, out ReadOnlySpan<double> coordinates);
            for (int i = 0; i < released; i++)
            {
                double along = Rows.Dot(coordinates, directions[i]);
                product += along * data[i];
                energy += along * along;
            }

            if (positive && b == 0 && product <= 0)
            {
                return 0;
            }

            gain += energy > EventFit.DependentShare * design.Response.Energy ? product * product / energy : 0;
        }

        return gain;
    }
}
