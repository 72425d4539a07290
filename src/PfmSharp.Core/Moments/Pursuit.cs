using System.Numerics;
using System.Runtime.InteropServices;
using PfmSharp.Core.Signals;
using PfmSharp.Core.Simd;
using PfmSharp.Core.Statistics;

namespace PfmSharp.Core.Moments;

/// <summary>An event in one series.</summary>
/// <param name="Shape">Its place in the family.</param>
/// <param name="Scan">That of its onset.</param>
/// <param name="T">Its amplitude over the noise that is left beside all the series' events.</param>
internal readonly record struct Peak(int Shape, int Scan, double T);

/// <summary>
/// Finds the events of one series, or of its surrogates, by matching pursuit on the whitened series. A surrogate has
/// all the events' power, so an event is measured against the noise that the events leave: a few large ones then stand
/// out, and waves of the same power do not.
/// </summary>
/// <remarks>
/// The products c of the series with every atom at every scan are computed once. Taking an atom out changes them by a
/// stored cross-correlation, and the energy by c². One thread uses it.
/// </remarks>
internal sealed class Pursuit
{
    /// <summary>In nats. After two steps running that gain less, what is left is noise.</summary>
    private const double LeastGain = 3;

    private const double SecondsPerEvent = 15;

    /// <summary>A series without noise still gets a finite t.</summary>
    private const double LeastShareLeft = 1e-4;

    private readonly CleanRun run;
    private readonly double[] taps, padded, products, variances;
    private readonly double[][] atoms;
    private readonly double[][][] overlaps;
    private readonly int lead, stride, mostEvents, briefShapes;
    private readonly double penalty;
    private readonly List<(int Place, double Weight)> picks = [];

    /// <param name="run">Which the series belongs to.</param>
    /// <param name="shapes">Those that an event may have.</param>
    /// <param name="series">It sets the noise model.</param>
    public Pursuit(CleanRun run, Shape[] shapes, double[] series)
    {
        (this.run, taps, lead, stride) = (run, run.Whitener(series), shapes[0].Lead, Rows.Padded(run.Scans));
        atoms = Array.ConvertAll(shapes, shape => shape.Through(taps));
        Array.ForEach(atoms, atom => Rows.Normalise(atom));
        overlaps = Array.ConvertAll(atoms, taken => Array.ConvertAll(atoms, other => Overlap(taken, other)));
        padded = new double[lead + stride + atoms.Max(atom => atom.Length)];
        (products, variances) = (new double[stride * atoms.Length], new double[atoms.Length]);
        briefShapes = shapes.Count(shape => shape.Duration == 1);
        mostEvents = (int)Math.Clamp(run.Scans * run.Tr / SecondsPerEvent, 1, Math.Max(1, run.Observations / 5));

        // About the gain of the best event in noise, which has a new chance every 2 s or every scan.
        penalty = 1.5 + Math.Log(1 + (run.Observations * Math.Min(1, run.Tr / 2)));
    }

    /// <summary>The events that the series supports, or its best one.</summary>
    public Peak[] Events(double[] series)
    {
        double left = Search(series);
        return [.. picks.Select(
            pick => new Peak(pick.Place / stride, pick.Place % stride, T(pick.Place / stride, pick.Weight, left)))];
    }

    /// <summary>[shape][scan]: the t that an event would have there.</summary>
    public float[][] Scores(double[] series)
    {
        double left = Search(series);
        picks.ForEach(pick => Add(pick.Place, pick.Weight));
        float[] Row(int shape) =>
            [.. products.Skip(shape * stride).Take(run.Scans).Select(product => (float)T(shape, product, left))];
        return [.. Enumerable.Range(0, atoms.Length).Select(Row)];
    }

    private static double[] Overlap(double[] taken, double[] other)
    {
        double[] zeros = new double[other.Length - 1], overlap = new double[taken.Length + zeros.Length];
        Fir.Correlate(other, [.. zeros, .. taken, .. zeros], overlap);
        return overlap;
    }

    private double T(int shape, double weight, double left) =>
        variances[shape] > 0 ? weight / Math.Sqrt(variances[shape] * left) : 0;

    /// <summary>Fills <see cref="picks"/>, and gives the share of the energy that they leave.</summary>
    private double Search(double[] series)
    {
        picks.Clear();
        double energy = Correlate(series);
        if (!(variances[0] > 0))
        {
            return 1;
        }

        // Where whitening cannot flatten the spectrum, as after a low-pass, the scans count for less.
        double freedom = Math.Min(run.Observations, energy / variances[0]);
        (double left, double evidence, double best, int kept) = (1, 0, double.NegativeInfinity, 0);
        for (int idle = 0; idle < 2 && picks.Count < mostEvents;)
        {
            picks.Add(TakeBest(atoms.Length));
            double after = Math.Max(LeastShareLeft, left - (picks[^1].Weight * picks[^1].Weight / energy));
            double gain = freedom / 2 * Math.Log(left / after);
            (left, evidence, idle) = (after, evidence + gain - penalty, gain < LeastGain ? idle + 1 : 0);
            if (evidence > best)
            {
                (best, kept) = (evidence, picks.Count);
            }
        }

        for (; picks.Count > kept; picks.RemoveAt(picks.Count - 1))
        {
            left += PutBack(picks[^1]) / energy;
        }

        for (int i = 0, count = kept; i < count; i++)
        {
            double gained = picks[i].Place / stride < briefShapes
                ? 0
                : Divide(i, least: left * energy * penalty / freedom);
            (left, kept) = (left - (gained / energy), picks.Count);
        }

        // Each was chosen with the later ones still in the series.
        for (int i = 0; kept > 1 && i < kept; i++)
        {
            left += PutBack(picks[i]) / energy;
            picks[i] = TakeBest(picks[i].Place / stride < briefShapes ? briefShapes : atoms.Length);
            left -= picks[i].Weight * picks[i].Weight / energy;
        }

        return Math.Max(LeastShareLeft, left);
    }

    /// <summary>Gives the energy of the whitened series.</summary>
    private double Correlate(double[] series)
    {
        run.Whiten(taps, series, padded.AsSpan(lead));
        for (int shape = 0; shape < atoms.Length; shape++)
        {
            Span<double> row = products.AsSpan(shape * stride, stride);
            Fir.Correlate(atoms[shape], padded, row);
            row[run.Scans..].Clear();
            variances[shape] = Rows.Dot(row, row) / run.Observations;
        }

        return Rows.Dot(padded, padded);
    }

    /// <summary>
    /// A greedy search takes two brief events in a row for one sustained event. This puts two in the place of one if
    /// they fit more energy, by <paramref name="least"/>, and gives what they gain.
    /// </summary>
    private double Divide(int pick, double least)
    {
        double lost = PutBack(picks[pick]);
        int scan = picks[pick].Place % stride, end = scan + atoms[picks[pick].Place / stride].Length;
        (int Place, double Weight) first = TakeBest(briefShapes), second = TakeBest(briefShapes);
        double gained = (first.Weight * first.Weight) + (second.Weight * second.Weight) - lost;
        bool Within(int place) => place % stride >= scan - (atoms[0].Length / 4) && place % stride < end;
        if (gained > least && Within(first.Place) && Within(second.Place))
        {
            picks[pick] = first;
            picks.Add(second);
            return gained;
        }

        Add(second.Place, second.Weight);
        Add(first.Place, first.Weight);
        Add(picks[pick].Place, -picks[pick].Weight);
        return 0;
    }

    /// <summary>Takes out the best event of the first so many shapes.</summary>
    private (int Place, double Weight) TakeBest(int shapes)
    {
        Vector<double> widest = Vector<double>.Zero;
        foreach (Vector<double> some in MemoryMarshal.Cast<double, Vector<double>>(products.AsSpan(0, shapes * stride)))
        {
            widest = Vector.MaxNative(widest, Vector.Abs(some));
        }

        double largest = 0;
        for (int lane = 0; lane < Vector<double>.Count; lane++)
        {
            largest = Math.Max(largest, widest[lane]);
        }

        Span<long> bits = MemoryMarshal.Cast<double, long>(products.AsSpan());
        int place = bits.IndexOfAny(BitConverter.DoubleToInt64Bits(largest), BitConverter.DoubleToInt64Bits(-largest));
        double weight = products[place];
        Add(place, -weight);
        return (place, weight);
    }

    /// <summary>Gives the energy that the series gains.</summary>
    private double PutBack((int Place, double Weight) pick)
    {
        double gained = pick.Weight * (pick.Weight + (2 * products[pick.Place]));
        Add(pick.Place, pick.Weight);
        return gained;
    }

    private void Add(int place, double weight)
    {
        (int shape, int scan) = Math.DivRem(place, stride);
        for (int other = 0; other < atoms.Length; other++)
        {
            double[] overlap = overlaps[shape][other];
            int origin = scan - atoms[other].Length + 1, first = Math.Max(0, origin);
            int count = Math.Min(run.Scans, origin + overlap.Length) - first;
            Rows.Add(products.AsSpan((other * stride) + first, count), weight, overlap.AsSpan(first - origin, count));
        }
    }
}
