using PfmSharp.Analyses.Views;

namespace PfmSharp.Cli.Report.Page;

/// <summary>Which members the carpet shows, and whose series come first when not all fit on the page.</summary>
internal sealed class MemberChoice
{
    /// <summary>The part of the carpet that members with a finding may take while others wait.</summary>
    private const double FindingsInCarpet = 0.8;

    /// <summary>Multiples of the golden ratio, modulo 1, spread evenly however few are taken.</summary>
    private const double GoldenRatio = 0.6180339887498949;

    /// <summary>Active scans no further apart than this belong to one burst.</summary>
    private const int BurstGap = 2;

    private readonly int[] named, strongest, others;
    private readonly double[] position;

    public MemberChoice(ResultView model, int[] named)
    {
        this.named = named;
        int count = model.Voxels.Length;
        (double[] strength, position) = model.Activity is { } activity ? OfEvents(activity, model.Background, count) : OfMaps(model);
        strength = model.Strength is { } given ? Array.ConvertAll(given, value => (double)Math.Abs(value)) : strength;
        strongest = [.. Enumerable.Range(0, count).Where(member => strength[member] > 0).OrderByDescending(member => strength[member])];
        others = [.. Enumerable.Range(0, count).Where(member => !(strength[member] > 0) && model.Background?.Deviation[member] != 0)];
    }

    /// <summary>The members that have events or a good fit, and the others that vary over time.</summary>
    public int Candidates => strongest.Length + others.Length;

    /// <summary>Where the page opens.</summary>
    public int First => named.Concat(strongest).Concat(others).FirstOrDefault();

    /// <summary>How many of those that come first the page holds, whatever its size.</summary>
    public int Needed => named.Length + 1;

    /// <summary>Members with a finding, by the time of their largest event or by delay; then some without.</summary>
    public int[] Carpet(int rows)
    {
        int found = Math.Min(strongest.Length, Math.Max((int)(FindingsInCarpet * rows), rows - others.Length));

        // Sampled in order of strength, so that a host of weak findings cannot crowd out the clear ones, which are half of the rows.
        int clear = found / 2, top = Math.Max(clear, strongest.Length / 10);
        IEnumerable<int> chosen = [.. Evenly(strongest[..top], clear), .. Evenly(strongest[top..], found - clear)];
        int[] first = [.. chosen.OrderBy(member => position[member]).ThenBy(member => member)];
        return [.. first, .. Evenly(others, rows - first.Length)];
    }

    /// <summary>
    /// The named members and the carpet's; then in turn the strongest that is left and one of an even spread, so that each click has a stored
    /// series near it.
    /// </summary>
    public int[] ByPriority(int[] carpet, int most)
    {
        int[] spread = [.. strongest, .. others];
        Array.Sort(Array.ConvertAll(spread, member => member * GoldenRatio % 1), spread);
        IEnumerable<int> inTurn = spread.SelectMany<int, int>((member, i) => i < strongest.Length ? [strongest[i], member] : [member]);
        return [.. named.Concat(carpet).Concat(inTurn).Distinct().Take(Math.Max(most, Needed))];
    }

    private static IEnumerable<int> Evenly(int[] members, int most) =>
        members.Length <= most ? members : Enumerable.Range(0, most).Select(i => members[(long)i * members.Length / most]);

    /// <summary>
    /// The strength is the events' energy over the series' variance, so that noisy edges do not come first. Neighbouring scans are summed
    /// before squaring, so that neither do large amplitudes that cancel. Where events are listed, it is the sum of their squared t, so that
    /// neither do those that cancel the drift.
    /// </summary>
    private static (double[] Strength, double[] Position) OfEvents(Activity activity, Background? background, int count)
    {
        double[] energy = new double[count], largest = new double[count], when = new double[count];
        var bursts = new (int Last, int Scans, double Sum)[count];
        double Energy(int member) => bursts[member].Sum * bursts[member].Sum / Math.Max(1, bursts[member].Scans);
        activity.ForEach((scan, member, amplitude) =>
        {
            bool continues = scan - bursts[member].Last <= BurstGap;
            energy[member] += continues ? 0 : Energy(member);
            bursts[member] = continues ? (scan, bursts[member].Scans + 1, bursts[member].Sum + amplitude) : (scan, 1, amplitude);
            (largest[member], when[member]) = Math.Abs(amplitude) > largest[member] ? (Math.Abs(amplitude), scan) : (largest[member], when[member]);
        });
        for (int member = 0; member < count; member++)
        {
            double scale = background?.Deviation[member] ?? 1;
            double strength = activity.Listed?.Invoke(member).Sum(one => (double)one.T * one.T)
                ?? (energy[member] + Energy(member)) / (double.IsNormal(scale) ? scale * scale : 1);

            // Any event is a finding, even one that another cancels.
            energy[member] = largest[member] == 0 ? 0 : Math.Max(double.Epsilon, strength);
        }

        return (energy, when);
    }

    private static (double[] Strength, double[] Position) OfMaps(ResultView model) => (
        Array.ConvertAll(model.Strength ?? model.Maps[model.Probe is null ? 0 : 1].Values(), value => (double)Math.Abs(value)),
        Array.ConvertAll(model.Maps[0].Values(), value => (double)value));
}
