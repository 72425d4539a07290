using PfmSharp.Core.Detection.Model;
using PfmSharp.Core.Simd;

namespace PfmSharp.Core.Detection.Search;

/// <summary>How far one boxcar would lower a fit's RSS, if need be in the place of one of its events, without changing the fit.</summary>
/// <remarks>
/// Let u be a unit direction that the released event alone adds to the fit. Without it the residual regains (u·z)·u, so a column with
/// coordinates t has its product with the residual raised by (u·t)(u·z), and its energy outside the fit by (u·t)².
/// </remarks>
internal sealed class GainProbe(Design design)
{
    /// <summary>The most events that may be released at once.</summary>
    public const int MostReleased = 3;

    private readonly int functions = design.Response.Count;
    private readonly double[][] directions =
        Array.ConvertAll(new int[MostReleased * design.Response.Count], _ => new double[design.Observations + design.Response.Count]);
    private readonly double[] data = new double[MostReleased * design.Response.Count];

    /// <summary>How many directions the released events have.</summary>
    public int Released { get; private set; }

    public void ReleaseNone() => Released = 0;

    /// <summary>Counts this event alone as absent from now on, and gives the RSS that it explained.</summary>
    public double Release(EventFit fit, int index)
    {
        ReleaseNone();
        return ReleaseAlso(fit, index);
    }

    /// <summary>Counts one more event as absent, and gives the RSS that all the absent ones explained.</summary>
    public double ReleaseAlso(EventFit fit, int index)
    {
        for (int b = 0; b < functions; b++)
        {
            Span<double> direction = directions[Released].AsSpan(0, fit.Columns);
            fit.OwnDirection((index * functions) + b, direction);
            for (int earlier = 0; earlier < Released; earlier++)
            {
                Rows.Add(direction, -Rows.Dot(direction, directions[earlier]), directions[earlier]);
            }

            double energy = Rows.Dot(direction, direction);
            Rows.Scale(direction, energy > 0 ? 1 / Math.Sqrt(energy) : 0);
            data[Released++] = Rows.Dot(direction, fit.Data);
        }

        return Rows.Dot(data.AsSpan(0, Released), data);
    }

    /// <summary>
    /// Writes the coordinates of a boxcar's first function along all the fit's directions and along the released ones. Gives its product with the
    /// residual.
    /// </summary>
    public double Locate(EventFit fit, Boxcar boxcar, Span<double> inFit, Span<double> freed)
    {
        double product = fit.Locate(boxcar, inFit);
        for (int i = 0; i < Released; i++)
        {
            freed[i] = Rows.Dot(inFit[^fit.Columns..], directions[i]);
            product += freed[i] * data[i];
        }

        return product;
    }

    public Candidate Try(EventFit fit, Boxcar boxcar)
    {
        double gain = 0;
        int sign = 0;
        for (int b = 0; b < functions; b++)
        {
            (double product, double energy) = fit.Probe(boxcar, b, out ReadOnlySpan<double> coordinates);
            for (int i = 0; i < Released; i++)
            {
                double along = Rows.Dot(coordinates, directions[i]);
                product += along * data[i];
                energy += along * along;
            }

            sign = b > 0 ? sign : product > 0 ? 1 : -1;
            gain += energy > EventFit.DependentShare * design.Response.Energy ? product * product / energy : 0;
        }

        return new Candidate(boxcar, gain, sign);
    }
}
