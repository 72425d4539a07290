using System.Numerics;
using PfmSharp.Core.Signals;
using PfmSharp.Core.Simd;

namespace PfmSharp.Core.Neural.Courses;

/// <summary>A semi-Markov chain of two states, off and on, each with its own law of durations. Every run starts it afresh.</summary>
internal sealed class OnOffChain
{
    /// <summary>Regular spells may last this long. Longer ones are geometric.</summary>
    private const double LongestRegularSeconds = 48;

    private const int FewestAges = 8, MostAges = 96;

    private readonly ScanLayout layout;
    private readonly int ages;
    private readonly DurationLaw[] laws;
    private readonly double[] forward, scales;
    private readonly double[][] endings, backward;

    public OnOffChain(ScanLayout layout, double tr)
    {
        this.layout = layout;
        ages = Rows.Padded((int)Math.Clamp(LongestRegularSeconds / tr, FewestAges, MostAges));
        laws = [new(ages), new(ages)];
        forward = new double[(layout.LongestRun + 1) * 2 * ages];
        scales = new double[layout.LongestRun];
        endings = [new double[ages], new double[ages]];
        backward = [new double[ages + 1], new double[ages + 1]];
        Likelihoods = [new double[layout.Scans], new double[layout.Scans]];
        On = new double[layout.Scans];
    }

    /// <summary>To be filled: [state][scan], each above 0.</summary>
    public double[][] Likelihoods { get; }

    /// <summary>The posterior probability of being on at each scan.</summary>
    public double[] On { get; }

    public void Start(double offScans, double onScans, bool isRegular = false)
    {
        laws[0].Start(offScans, isRegular);
        laws[1].Start(onScans, isRegular);
    }

    /// <summary>Fills <see cref="On"/> by the forward–backward recursions, gives the log-likelihood, and then learns the durations.</summary>
    public double Infer()
    {
        Array.ForEach(endings, Array.Clear);
        double logLikelihood = 0;
        foreach ((int start, int end) in layout.Runs)
        {
            logLikelihood += RunForward(start, end - start);
            RunBackward(start, end - start);
        }

        double scansOn = On.Sum();
        for (int state = 0; state < 2; state++)
        {
            Multiply(endings[state], laws[state].Hazard);
            laws[state].Learn(endings[state], state == 1 ? scansOn : On.Length - scansOn);
        }

        return logLikelihood;
    }

    private static void Multiply(double[] target, double[] factors)
    {
        for (int i = 0; i < target.Length; i++)
        {
            target[i] *= factors[i];
        }
    }

    // target = (1 − hazard)·source·factor + hazard·ended, for lengths that are a multiple of the vector's.
    private static void Age(ReadOnlySpan<double> source, double factor, ReadOnlySpan<double> hazard, double ended, Span<double> target)
    {
        for (int i = 0; i < hazard.Length; i += Vector<double>.Count)
        {
            Vector<double> ending = Vector.Create(hazard[i..]), lasting = Vector.Create(source[i..]) * factor;
            (((Vector<double>.One - ending) * lasting) + (ending * ended)).CopyTo(target[i..]);
        }
    }

    // The probability of each age of a state at a scan, given the scans before it.
    private Span<double> Predicted(int t, int state) => forward.AsSpan(((2 * t) + state) * ages, ages);

    private double RunForward(int start, int count)
    {
        double total = laws[0].Occupancy.Sum() + laws[1].Occupancy.Sum(), logLikelihood = 0;
        for (int state = 0; state < 2; state++)
        {
            laws[state].Occupancy.CopyTo(Predicted(0, state));
            Rows.Scale(Predicted(0, state), 1 / total);
        }

        double on = laws[1].Occupancy.Sum() / total, off = laws[0].Occupancy.Sum() / total;
        Span<double> ended = stackalloc double[2];
        for (int t = 0; t < count; t++)
        {
            scales[t] = (off * Likelihoods[0][start + t]) + (on * Likelihoods[1][start + t]);
            logLikelihood += Math.Log(scales[t]);
            for (int state = 0; state < 2; state++)
            {
                double factor = Likelihoods[state][start + t] / scales[t];
                Span<double> aged = backward[state], next = Predicted(t + 1, state);
                ended[state] = factor * Rows.Dot(Predicted(t, state), laws[state].Hazard);
                Age(Predicted(t, state), factor, laws[state].Hazard, 0, aged);
                aged[..(ages - 1)].CopyTo(next[1..]);
                next[^1] += aged[ages - 1];
            }

            (Predicted(t + 1, 0)[0], Predicted(t + 1, 1)[0]) = (ended[1], ended[0]);
            off = Math.Max(0, (off * Likelihoods[0][start + t] / scales[t]) - ended[0]) + ended[1];
            on = Math.Max(0, (on * Likelihoods[1][start + t] / scales[t]) - ended[1]) + ended[0];
        }

        return logLikelihood;
    }

    private void RunBackward(int start, int count)
    {
        Array.ForEach(backward, values => Array.Fill(values, 1));
        Span<double> later = [1, 1], begun = [0, 0];
        for (int t = count - 1; t >= 0; t--)
        {
            (begun[0], begun[1]) = (later[0] * backward[0][0], later[1] * backward[1][0]);
            for (int state = 0; state < 2; state++)
            {
                double[] values = backward[state];
                values[ages] = values[ages - 1];
                Age(values.AsSpan(1), later[state], laws[state].Hazard, begun[1 - state], values);
                later[state] = Likelihoods[state][start + t] / scales[t];
                Rows.Add(endings[state], t < count - 1 ? later[state] * begun[1 - state] : 0, Predicted(t, state));
            }

            On[start + t] = Math.Clamp(later[1] * Rows.Dot(Predicted(t, 1), backward[1]), 0, 1);
        }
    }
}
