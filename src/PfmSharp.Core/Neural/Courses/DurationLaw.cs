using MathNet.Numerics;

namespace PfmSharp.Core.Neural.Courses;

/// <summary>
/// How many scans a state lasts: a mixture of a log-normal law, for the regular durations of a design, and a geometric one, for all others.
/// Age a is the state's (a + 1)th scan, and the last age stands for all later ones.
/// </summary>
internal sealed class DurationLaw(int ages)
{
    /// <summary>However regular a design, a block may be missed or a pause be long.</summary>
    private const double MostRegularShare = 0.9;

    /// <summary>The variance of ln(duration) in one made-up spell, which keeps a few equal spells from passing for a rule.</summary>
    private const double MadeUpVariance = 0.15;

    private const double LeastHazard = 1e-6;

    private readonly double[] logDurations = [.. Enumerable.Range(1, ages).Select(duration => Math.Log(duration))];
    private readonly double[] regularPart = new double[ages];
    private double rate, logMedian, logDeviation, regularShare;

    /// <summary>The chance of ending at each age.</summary>
    public double[] Hazard { get; } = new double[ages];

    /// <summary>The scans that a spell is expected to spend at each age.</summary>
    public double[] Occupancy { get; } = new double[ages];

    public void Start(double meanScans, bool isRegular = false)
    {
        rate = Math.Clamp(1 / meanScans, 1e-3, 0.7);
        (logMedian, logDeviation, regularShare) = isRegular ? (-Math.Log(rate), 0.2, MostRegularShare) : (-Math.Log(rate), 1, 0.5);
        Tabulate();
    }

    /// <summary>A step of EM, from the expected spells that ended at each age and the expected scans in the state.</summary>
    public void Learn(ReadOnlySpan<double> endings, double scans)
    {
        double spells = 0, regular = 1e-9, sum = 0, squares = 0;
        for (int age = 0; age < ages; age++)
        {
            double count = endings[age] * regularPart[age];
            spells += endings[age];
            regular += count;
            sum += count * logDurations[age];
            squares += count * logDurations[age] * logDurations[age];
        }

        rate = Math.Clamp((spells + 0.5) / (scans + 1), 1e-3, 0.95);
        logMedian = sum / regular;
        logDeviation = Math.Sqrt((Math.Max(0, squares - (sum * logMedian)) + MadeUpVariance) / (regular + 1));
        regularShare = Math.Min((regular + 0.5) / (spells + 1), MostRegularShare);
        Tabulate();
    }

    private void Tabulate()
    {
        double regularLeft = regularShare, otherLeft = 1 - regularShare;
        for (int age = 0; age < ages - 1; age++)
        {
            double beyond = regularShare * 0.5 * SpecialFunctions.Erfc((Math.Log(age + 1.5) - logMedian) / (logDeviation * Constants.Sqrt2));
            double regular = regularLeft - beyond, ending = regular + (otherLeft * rate) + double.Epsilon;
            Occupancy[age] = regularLeft + otherLeft + double.Epsilon;
            Hazard[age] = Math.Clamp(ending / Occupancy[age], LeastHazard, 1 - LeastHazard);
            regularPart[age] = regular / ending;
            (regularLeft, otherLeft) = (beyond, otherLeft * (1 - rate));
        }

        (Hazard[^1], Occupancy[^1]) = (rate, (regularLeft + otherLeft) / rate);
    }
}
