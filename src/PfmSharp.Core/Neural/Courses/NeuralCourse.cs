using PfmSharp.Core.Neural.Spectra;
using PfmSharp.Core.Signals;
using PfmSharp.Core.Statistics;

namespace PfmSharp.Core.Neural.Courses;

/// <summary>The neural signal behind one series, in that series' units.</summary>
/// <param name="Mean">The posterior mean at each scan, which is 0 at rest.</param>
/// <param name="Variance">The posterior variance at each scan.</param>
/// <param name="Active">The posterior probability at each scan of not being at rest.</param>
/// <param name="EventEvidence">In nats, for activity that turns on and off, against Gaussian activity and noise of any smooth spectrum.</param>
internal sealed record NeuralCourse(double[] Mean, double[] Variance, double[] Active, double EventEvidence)
{
    /// <summary>In seconds. A brief event with a slow response can seem to last this long.</summary>
    private const double LongestBrief = 8;

    /// <summary>Blocks are regular if this share of them differ from their median by no more than this share of it.</summary>
    private const double RegularShare = 0.6, RegularLeeway = 0.2;

    /// <summary>In nats. Noise often reaches less than this.</summary>
    private const double LeastEventEvidence = 10;

    /// <summary>Whether it is worth sharpening.</summary>
    public bool MayHaveEvents => EventEvidence > LeastEventEvidence;

    /// <summary>In nats, for Gaussian activity against noise alone.</summary>
    public double SignalEvidence { get; init; }

    /// <summary>The mean as the given response sees it, which differs from <see cref="Mean"/> where an <see cref="EventTimer"/> has stretched that.</summary>
    public double[] Fitted { get; init; } = Mean;

    /// <summary>The stretches of scans in which activity is likelier than rest, each with the scan after its last.</summary>
    public IEnumerable<(int Start, int End)> Spells(ScanLayout layout)
    {
        foreach ((int first, int last) in layout.Runs)
        {
            for (int start = first, end = first; start < last; start = ++end)
            {
                while (end < last && Active[end] > 0.5)
                {
                    end++;
                }

                if (end > start)
                {
                    yield return (start, end);
                }
            }
        }
    }

    /// <summary>Whether its spells are blocks, and not brief events.</summary>
    public bool IsSustained(SpectralModel model) => SecondsOfSpells(model) is [_, ..] seconds && Ranks.Median(seconds) > LongestBrief;

    /// <summary>Whether its spells are blocks, most of which last about as long as each other.</summary>
    public bool HasRegularBlocks(SpectralModel model)
    {
        double[] seconds = SecondsOfSpells(model);
        double usual = seconds.Length > 0 ? Ranks.Median(seconds) : 0, leeway = Math.Max(RegularLeeway * usual, 1.01 * model.Tr);
        return usual > LongestBrief && seconds.Count(duration => Math.Abs(duration - usual) <= leeway) >= RegularShare * seconds.Length;
    }

    public NeuralCourse Times(double factor) => this with
    {
        Mean = Array.ConvertAll(Mean, value => factor * value),
        Fitted = Array.ConvertAll(Fitted, value => factor * value),
        Variance = Array.ConvertAll(Variance, value => factor * factor * value),
    };

    /// <summary>The mixture of posteriors of one series, each weighted by its evidence over a temperature in nats.</summary>
    public static NeuralCourse Blend(NeuralCourse[] courses, double temperature) =>
        Blend(courses, Odds.Shares(Array.ConvertAll(courses, course => course.EventEvidence / temperature)));

    public static NeuralCourse Blend(NeuralCourse[] courses, double[] shares)
    {
        double[] Mix(Func<NeuralCourse, int, double> value) =>
            [.. courses[0].Mean.Select((_, t) => courses.Zip(shares, (course, share) => share * value(course, t)).Sum())];
        double[] mean = Mix((course, t) => course.Mean[t]);
        double[] variance = Mix((course, t) => course.Variance[t] + Math.Pow(course.Mean[t] - mean[t], 2));
        return new NeuralCourse(mean, variance, Mix((course, t) => course.Active[t]), courses.Max(course => course.EventEvidence));
    }

    private double[] SecondsOfSpells(SpectralModel model) => [.. Spells(model.Layout).Select(spell => model.Tr * (spell.End - spell.Start))];
}
