using System.Numerics;
using PfmSharp.Core.Neural.Spectra;
using PfmSharp.Core.Simd;

namespace PfmSharp.Core.Neural.Courses;

/// <summary>
/// Takes out of a series the steps and spikes that are too abrupt to be a response, such as head motion leaves. At every scan it compares the
/// matched filters of a bare spike and step with those of the responses to them.
/// </summary>
internal sealed class JumpRemover
{
    /// <summary>In noise s.d.</summary>
    private const double SmallestJump = 4.5;

    /// <summary>A jump must beat every response by this factor, since a real response may be brisker than the given one.</summary>
    private const double RivalMargin = 1.05;

    /// <summary>In seconds: a response that begins this long before a jump may be what it is.</summary>
    private const double Reach = 10;

    private readonly SpectralModel model;
    private readonly Fourier fourier;
    private readonly Complex[][] jumps, responses;
    private readonly Complex[] filtered;
    private readonly double[] scores, rivals, shape;

    public JumpRemover(SpectralModel model, Fourier fourier)
    {
        (this.model, this.fourier) = (model, fourier);
        Complex Step(int bin) => bin == 0 ? 0 : 1 / (1 - Complex.FromPolarCoordinates(1, -2 * Math.PI * bin / model.Length));
        jumps = [[.. Enumerable.Repeat(Complex.One, model.Bins)], [.. Enumerable.Range(0, model.Bins).Select(Step)]];
        responses = Array.ConvertAll(jumps, jump => jump.Zip(model.Response, Complex.Multiply).ToArray());
        (filtered, scores, rivals, shape) = (new Complex[model.Bins], new double[model.Scans], new double[model.Scans], new double[model.Scans]);
    }

    /// <summary>Removes the largest jump in each run, and tells whether there was any.</summary>
    /// <param name="series">Outside the nuisance.</param>
    /// <param name="spectrum">The transform of that series, completed.</param>
    /// <param name="noise">The spectrum of its noise.</param>
    public bool Remove(Span<double> series, Complex[] spectrum, double[] noise)
    {
        Array.Clear(rivals);
        int reach = (int)Math.Ceiling(Reach / model.Tr);
        foreach (Complex[] response in responses)
        {
            Score(response, spectrum, noise);
            for (int t = 0; t < rivals.Length; t++)
            {
                foreach (double score in scores.AsSpan(Math.Max(0, t - reach)..(t + 1)))
                {
                    rivals[t] = Math.Max(rivals[t], Math.Abs(score));
                }
            }
        }

        var largest = new (double Score, double Size, int Scan, bool IsStep)[model.Layout.Runs.Length];
        foreach (Complex[] jump in jumps)
        {
            double error = Score(jump, spectrum, noise);
            foreach ((int run, (int start, int end)) in model.Layout.Runs.Index())
            {
                for (int t = start; t < end; t++)
                {
                    // The completion spreads a step over a censored scan, which halves its size and its evidence.
                    double spread = jump == jumps[1] && t > start && !model.Layout.Linked[t] ? 2 : 1, score = Math.Sqrt(spread) * Math.Abs(scores[t]);
                    if (score > Math.Max(largest[run].Score, Math.Max(SmallestJump, RivalMargin * rivals[t])))
                    {
                        largest[run] = (score, spread * scores[t] * error, t, jump == jumps[1]);
                    }
                }
            }
        }

        Array.Clear(shape);
        foreach ((_, double size, int scan, bool isStep) in largest.Where(found => found.Score > 0))
        {
            shape.AsSpan(scan..(isStep ? model.Layout.RunAt(scan).End : scan + 1)).Fill(size);
        }

        model.Observe(shape);
        Rows.Add(series, -1, shape);
        return Array.Exists(largest, found => found.Score > 0);
    }

    // Fills the z-score of a shape that starts at each scan, and gives the standard error of its size.
    private double Score(Complex[] transform, Complex[] spectrum, double[] noise)
    {
        double information = 0;
        for (int bin = 0; bin < filtered.Length; bin++)
        {
            information += model.Observed[bin] * Fourier.Power(transform[bin]) / noise[bin] / model.Layout.KeptCount;
            filtered[bin] = spectrum[bin] * Complex.Conjugate(transform[bin]) / noise[bin];
        }

        fourier.ToSeries(filtered, scores);
        Rows.Scale(scores, 1 / Math.Sqrt(information));
        return 1 / Math.Sqrt(information);
    }
}
