using PfmSharp.Core.Detection.Model;
using PfmSharp.Core.Simd;

namespace PfmSharp.Core.Detection.Search;

/// <summary>
/// The best one, two or three spikes of one sign in a short stretch, by trying them all. Forward selection takes two close events for one
/// between them, and no move of a single event mends that.
/// </summary>
/// <remarks>It is Cholesky's factorisation of each subset's Gram matrix outside the fit, sharing the work on a subset's first members.</remarks>
internal sealed class SpikeWindow(Design design, EventShapes shapes)
{
    public const int MostSpikes = 3;

    /// <summary>A longer stretch is tried at every few scans, and later moves find the scans between.</summary>
    private const int MostPlaces = 24;

    /// <summary>In places. Spikes side by side would stand for one event between them.</summary>
    private const int Apart = 2;

    private readonly double[][] coordinates =
        Array.ConvertAll(new int[MostPlaces], _ => new double[design.Scans + design.VoxelwiseConfounds + GainProbe.MostReleased]);
    private readonly double[] gram = new double[MostPlaces * MostPlaces], products = new double[MostPlaces];
    private readonly double[] along = new double[MostPlaces], productsLeft = new double[MostPlaces], energiesLeft = new double[MostPlaces];
    private readonly Boxcar[] places = new Boxcar[MostPlaces];
    private readonly Boxcar[][] best = [new Boxcar[1], new Boxcar[2], new Boxcar[3]];
    private readonly double[] gains = new double[MostSpikes];
    private readonly double smallestEnergy = EventFit.DependentShare * design.Response.Energy;
    private int count;

    /// <summary>The best spikes of a given number, and how far they lower the RSS; 0 if there are none.</summary>
    public (Boxcar[] Spikes, double Gain) Best(int spikes) => (best[spikes - 1], gains[spikes - 1]);

    /// <summary>Searches the scans of a stretch, in a fit without the events that the probe has released.</summary>
    public void Search(EventFit fit, GainProbe probe, Boxcar stretch, int sign, int mostSpikes)
    {
        Measure(fit, probe, stretch, sign);
        Array.Clear(gains);
        for (int i = 0; i < count; i++)
        {
            double energy = gram[(i * MostPlaces) + i];
            if (products[i] <= 0 || energy <= smallestEnergy)
            {
                continue;
            }

            double amplitude = products[i] / energy, gain = amplitude * products[i];
            Offer(gain, i);
            for (int j = i + Apart; j < count; j++)
            {
                along[j] = gram[(i * MostPlaces) + j] / energy;
                productsLeft[j] = products[j] - (along[j] * products[i]);
                energiesLeft[j] = gram[(j * MostPlaces) + j] - (along[j] * gram[(i * MostPlaces) + j]);
            }

            Extend(i, amplitude, gain, mostSpikes);
        }
    }

    private void Extend(int i, double first, double gain, int mostSpikes)
    {
        for (int j = i + Apart; j < count; j++)
        {
            if (productsLeft[j] <= 0 || energiesLeft[j] <= smallestEnergy)
            {
                continue;
            }

            double second = productsLeft[j] / energiesLeft[j], pairGain = gain + (second * productsLeft[j]);
            if (first > second * along[j])
            {
                Offer(pairGain, i, j);
            }

            for (int k = j + Apart; k < count && mostSpikes == MostSpikes; k++)
            {
                double cross = gram[(j * MostPlaces) + k] - (along[j] * gram[(i * MostPlaces) + k]);
                double product = productsLeft[k] - (second * cross), energy = energiesLeft[k] - (cross * cross / energiesLeft[j]);
                if (product > 0 && energy > smallestEnergy && product * product > (gains[2] - pairGain) * energy)
                {
                    double third = product / energy, middle = second - (third * cross / energiesLeft[j]);
                    if (middle > 0 && first > (middle * along[j]) + (third * along[k]))
                    {
                        Offer(pairGain + (third * product), i, j, k);
                    }
                }
            }
        }
    }

    private void Offer(double gain, params ReadOnlySpan<int> chosen)
    {
        if (gain > gains[chosen.Length - 1])
        {
            gains[chosen.Length - 1] = gain;
            for (int i = 0; i < chosen.Length; i++)
            {
                best[chosen.Length - 1][i] = places[chosen[i]];
            }
        }
    }

    private void Measure(EventFit fit, GainProbe probe, Boxcar stretch, int sign)
    {
        SummedGram full = fit.Whitened.Gram(0, 0);
        int known = fit.FixedRows.Length + fit.Columns, released = probe.Released;
        count = 0;
        for (int scan = stretch.Start, step = 1 + ((stretch.Duration - 1) / MostPlaces); scan < stretch.End; scan += step)
        {
            Boxcar spike = places[count] = Boxcar.Spike(scan);
            if (!shapes.Allows(spike))
            {
                continue;
            }

            Span<double> inFit = coordinates[count].AsSpan(0, known), freed = coordinates[count].AsSpan(known, released);
            products[count] = sign * probe.Locate(fit, spike, inFit, freed);
            for (int i = 0; i <= count; i++)
            {
                gram[(i * MostPlaces) + count] =
                    full.Product(places[i], spike) - Rows.Dot(inFit, coordinates[i]) + Rows.Dot(freed, coordinates[i].AsSpan(known));
            }

            count++;
        }
    }
}
