using PfmSharp.Core.Detection.Model;
using PfmSharp.Core.Detection.Noise;
using PfmSharp.Core.Signals;
using PfmSharp.Core.Simd;
using PfmSharp.Core.Statistics;

namespace PfmSharp.Core.Detection.Screen;

/// <summary>Finds the scans at which many series jump, and which no response explains.</summary>
/// <remarks>
/// A scan's <b>gain</b> is the mean over the series of the t² of a regressor that is 1 there and 0 elsewhere. A brief
/// response that fills the mask raises it too, but then the regressor of that response gains more still, while at a
/// true spike it gains less.
/// </remarks>
internal sealed class SpikeFinder
{
    /// <summary>In robust s.d. over the scans, of the gain's cube root, which is near normal.</summary>
    private const double Deviations = 4.5;

    /// <summary>Against the median gain. Less does no harm, however sure it is.</summary>
    private const double LeastRatio = 1.5;

    /// <summary>
    /// A low-pass spreads a few spikes over so many scans that they raise the robust s.d. themselves. There, a scan at
    /// which as many of enough series rise as fall, to within this share, needs only this many s.d. and this ratio.
    /// </summary>
    private const double SpreadImbalance = 0.25, SpreadDeviations = 2.5, SpreadRatio = 2;

    private const int FewestForBalance = 100;

    /// <summary>In noise s.d.: the least mean over the series by which a run's first scan counts as not steady.</summary>
    private const double LeastShift = 0.3;

    /// <summary>
    /// The most that one series adds to a gain, against its usual t², so that a few wild ones cannot condemn a scan.
    /// </summary>
    private const double MostPerSeries = 36;

    /// <summary>
    /// A huge spike bends the drift and so raises every gain. Those below this share of the largest wait for the next
    /// pass.
    /// </summary>
    private const double LeastShareOfLargest = 0.05;

    /// <summary>
    /// A response whose squared correlation with a spike is below this is merely near it, and counts in proportion.
    /// </summary>
    private const double FullLikeness = 0.25;

    /// <summary>A scan that the nuisance nearly spans has no t.</summary>
    private const double LeastEnergy = 1e-3;

    /// <summary>
    /// A step, or two spikes side by side, look much like a response. But movement raises as many series as it lowers,
    /// so where the signs balance to within this share, a response must win by a margin.
    /// </summary>
    private const double MostImbalance = 0.4, BalancedMargin = 1.6;

    /// <summary>
    /// A step's gain against the usual one, and the share to which its signs balance: the onset of a block has one
    /// sign.
    /// </summary>
    private const double LeastJumpRatio = 2, MostJumpImbalance = 0.7;

    private const double HighestPhi = 0.7;

    private static readonly int[] Durations = [1, 2, 3, 5, 8, 13, 21];

    private readonly ScanLayout layout;
    private readonly WhitenedDesign spikes, responses;
    private readonly Design spikeDesign, design;
    private readonly double[][] white;
    private readonly double[] weights, edges, scratch;

    // For each scan: the gain; the same with each series capped; and the means of t, of t·|t| and of its sign.
    private readonly double[] gains, cappedGains, shifts, signedGains, signs;
    private double[][]? responseGains;

    private SpikeFinder(Design design, double[][] series)
    {
        (this.design, layout) = (design, design.Layout);
        spikeDesign = design.With(new Response([[1]]));
        var noise = NoiseModel.FirstOrder(design.Filter.IsLowPass ? 0 : TypicalPhi(series));
        (spikes, responses) = (new WhitenedDesign(spikeDesign, noise), new WhitenedDesign(design, noise));
        (edges, scratch) =
            (new double[design.EdgeLength], new double[Math.Max(design.ScratchLength, spikeDesign.ScratchLength)]);
        (gains, cappedGains, shifts) = (new double[layout.Scans], new double[layout.Scans], new double[layout.Scans]);
        (signedGains, signs) = (new double[layout.Scans], new double[layout.Scans]);
        white = Array.ConvertAll(series, _ => new double[layout.Scans]);
        weights = new double[series.Length];
        double[] scales = InverseNorms(spikes, 1), t = new double[layout.Scans];
        for (int i = 0; i < series.Length; i++)
        {
            spikes.Clean(series[i], white[i]);
            Statistics(spikes, white[i], 1, scales, t);
            weights[i] = Add(t, white[i], 1.0 / series.Length);
        }
    }

    /// <summary>The spikes that stand out most from their neighbours; call again without them for the rest.</summary>
    /// <param name="design">If it has a low-pass filter, spikes are taken to have gone through it.</param>
    /// <param name="series">A sample of the run's.</param>
    public static List<int> Find(Design design, double[][] series) => new SpikeFinder(design, series).Find();

    /// <summary>
    /// Those of some censored scans at which the series step up or down for good, about as many each way.
    /// </summary>
    public static List<int> Jumps(Design design, double[][] series, List<int> spikes) =>
        new SpikeFinder(design, series).Jumps(spikes);

    private static double TypicalPhi(double[][] series) =>
        Math.Clamp(Ranks.Median(Array.ConvertAll(
            series, values => Rows.Dot(values.AsSpan(1), values) / Rows.Dot(values, values))), 0, HighestPhi);

    private List<int> Find()
    {
        int[] scans = [.. Enumerable.Range(0, layout.Scans).Where(t => gains[t] > 0)];
        if (scans.Length < Design.FewestObservations)
        {
            return [];
        }

        (double root, double spread) = Ranks.MedianAndMad(Array.ConvertAll(scans, t => Math.Cbrt(cappedGains[t])));
        double Limit(double ratio, double deviations) =>
            Math.Max(ratio * Math.Pow(root, 3), Math.Pow(root + (deviations * spread), 3));
        double highest = Limit(LeastRatio, Deviations);
        double highestBalanced = design.Filter.IsLowPass && white.Length >= FewestForBalance
            ? Limit(SpreadRatio, SpreadDeviations)
            : highest;
        bool StandsOut(int t) => cappedGains[t] > highest
            || (cappedGains[t] > highestBalanced && IsBalanced(t) && Math.Abs(signs[t]) < SpreadImbalance);
        double mostShift =
            Math.Max(LeastShift, Deviations * Ranks.RobustDeviation(Array.ConvertAll(scans, t => shifts[t])));
        double usual = Ranks.Median(Array.ConvertAll(scans, t => gains[t]));
        bool IsFirst(int t) => Array.IndexOf(layout.Kept, true, layout.RunAt(t).Start) == t;
        List<int> found = [.. scans.Where(t => StandsOut(t) || (IsFirst(t) && Math.Abs(shifts[t]) > mostShift))
            .Where(t => !IsResponse(t, usual))];

        int reach = spikeDesign.Response.Width;
        double least = found.Count == 0 ? 0 : LeastShareOfLargest * found.Max(t => gains[t]);
        return found.FindAll(
            t => gains[t] >= least && !found.Exists(other => Math.Abs(other - t) <= reach && gains[other] > gains[t]));
    }

    private List<int> Jumps(List<int> candidates)
    {
        double[] sums = new double[layout.Scans], signedSums = new double[layout.Scans];
        double[] inverses = [.. Enumerable.Range(0, layout.Scans).Select(scan =>
            spikes.Energy(new Boxcar(scan, layout.RunAt(scan).End)) is var energy && energy > LeastEnergy
                ? 1 / energy
                : 0)];
        for (int i = 0; i < white.Length; i++)
        {
            spikes.Correlate(white[i], edges, scratch);
            for (int scan = 0; scan < sums.Length; scan++)
            {
                double product = edges[layout.RunAt(scan).End] - edges[scan];
                double gain = weights[i] * product * product * inverses[scan];
                sums[scan] += gain;
                signedSums[scan] += Math.CopySign(gain, product);
            }
        }

        // A burst of spoilt scans has one step, which is listed at its first.
        double usual = Ranks.Median([.. sums]);
        return [.. candidates.Order().Where(scan => scan > layout.RunAt(scan).Start && layout.Kept[scan - 1]
            && sums[scan] > LeastJumpRatio * usual && Math.Abs(signedSums[scan]) < MostJumpImbalance * sums[scan])];
    }

    // Gives the weight that takes the series' t² to the scale of the others'.
    private double Add(double[] t, double[] innovations, double share)
    {
        double scale = InverseDeviation(t), edgeScale = InverseDeviation(innovations);
        for (int scan = 0; scan < t.Length; scan++)
        {
            // A scan with a neighbour on one side only is as hard to predict as an innovation, which in smooth data is
            // much harder.
            double value = (scan + 1 < t.Length && layout.Linked[scan] && layout.Linked[scan + 1]
                ? scale
                : Math.Min(scale, edgeScale)) * t[scan];
            gains[scan] += share * value * value;
            cappedGains[scan] += share * double.MinNative(value * value, MostPerSeries);
            shifts[scan] += share * value;
            signedGains[scan] += share * value * Math.Abs(value);
            signs[scan] += Math.CopySign(share, value);
        }

        return share * scale * scale;
    }

    // 0 for a series without noise, which has nothing to measure a jump against.
    private double InverseDeviation(double[] values)
    {
        Span<double> kept = layout.KeptValues(values, scratch);
        double energy = Rows.Dot(kept, kept), deviation = Ranks.RobustDeviation(kept);
        return deviation * deviation * kept.Length > 1e-6 * energy ? 1 / deviation : 0;
    }

    private bool IsBalanced(int scan) => Math.Abs(signedGains[scan]) < MostImbalance * gains[scan];

    private bool IsResponse(int scan, double usual)
    {
        responseGains ??= ResponseGains();
        double[] spike = new double[layout.Scans], cleaned = new double[layout.Scans];
        spikeDesign.Response.AddTo(spike, layout, Boxcar.Spike(scan), [1]);
        spikes.Clean(spike, cleaned);
        responses.Correlate(cleaned, edges, scratch);
        double energy = Rows.Dot(cleaned, cleaned);
        double toBeat = (IsBalanced(scan) ? BalancedMargin : 1) * (gains[scan] - usual);
        (int runStart, int runEnd) = layout.RunAt(scan);
        foreach ((int duration, double[] excess) in Durations.Zip(responseGains))
        {
            for (int start = Math.Max(runStart, scan - design.Response.Length - duration);
                start <= Math.Min(scan, runEnd - duration); start++)
            {
                if (excess[start] > toBeat)
                {
                    double likeness = Math.Pow(edges[start + duration] - edges[start], 2) / energy / responses.Energy(
                        new Boxcar(start, start + duration));
                    if (excess[start] * likeness / FullLikeness > toBeat)
                    {
                        return true;
                    }
                }
            }
        }

        return false;
    }

    // For each duration and start, by how much the gain exceeds the duration's usual one.
    private double[][] ResponseGains()
    {
        double[][] sums = Array.ConvertAll(Durations, _ => new double[layout.Scans]);
        double[][] scales = Array.ConvertAll(Durations, duration => InverseNorms(responses, duration));
        var t = new double[layout.Scans];
        for (int i = 0; i < white.Length; i++)
        {
            for (int d = 0; d < Durations.Length; d++)
            {
                Statistics(responses, d == 0 ? white[i] : null, Durations[d], scales[d], t);
                Rows.Multiply(t, t);
                Rows.Add(sums[d], weights[i], t);
            }
        }

        return Array.ConvertAll(sums, values =>
        {
            double[] sorted = [.. values.Where(value => value > 0).DefaultIfEmpty()];
            double usual = Ranks.InterpolatedQuantile(sorted, 0.25);
            return Array.ConvertAll(values, value => value - usual);
        });
    }

    // The product of a series with the boxcar at each scan, over that boxcar's norm. Null stands for the series of the
    // last call.
    private void Statistics(WhitenedDesign of, double[]? series, int duration, double[] inverseNorms, double[] t)
    {
        if (series is not null)
        {
            of.Correlate(series, edges, scratch);
        }

        Span<double> products = t.AsSpan(0, Math.Max(0, t.Length + 1 - duration));
        edges.AsSpan(Math.Min(duration, t.Length), products.Length).CopyTo(products);
        Rows.Add(products, -1, edges);
        Rows.Multiply(t, inverseNorms);
    }

    private double[] InverseNorms(WhitenedDesign of, int duration) =>
        [.. Enumerable.Range(0, layout.Scans).Select(start =>
        (of == responses || layout.Kept[start]) && start + duration <= layout.RunAt(start).End
        && of.Energy(new Boxcar(start, start + duration)) is var energy && energy > LeastEnergy
        ? 1 / Math.Sqrt(energy)
        : 0)];
}
