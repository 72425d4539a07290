using PfmSharp.Core.Detection.Model;

namespace PfmSharp.Core.Detection.Search;

/// <summary>The boxcars that many voxels of a group chose, which then cost each of its voxels less to state, while all others cost more.</summary>
/// <remarks>
/// Alone, a voxel expects a boxcar with a probability p that is the same at every scan. In a group it expects ε·p + (1 − ε)·f, where f is
/// the boxcar's share of the shared choices and ε the share of choices that were not shared. The credit is the log of the ratio.
/// </remarks>
internal sealed class SharedEvents
{
    public static readonly SharedEvents None = new([], 0);

    /// <summary>A boxcar is shared if its count is this many Poisson s.d. above what chance gives, and <see cref="SpareVoxels"/> more.</summary>
    private const double ChanceDeviations = 3;

    /// <summary>Keeps a voxel or two in a small group from vouching for their own noise.</summary>
    private const double SpareVoxels = 2;

    /// <summary>The least ε: an event that no other voxel has costs at most 3 nats more.</summary>
    private const double LeastUnsharedShare = 0.05;

    /// <summary>The weight on the credits. The costs that they offset are themselves discounted, and the voxels that vouch are not independent.</summary>
    private const double Trust = 0.6;

    private readonly Dictionary<long, double> credits;
    private readonly double otherCredit;

    private SharedEvents(Dictionary<long, double> credits, double otherCredit)
    {
        (this.credits, this.otherCredit) = (credits, otherCredit);
        Boxcars = [.. credits.Keys.Order().Select(key => new Boxcar((int)(key / int.MaxValue), (int)(key % int.MaxValue)))];
    }

    public Boxcar[] Boxcars { get; }

    /// <summary>The boxcar that exceeds chance by most; null if none is shared.</summary>
    public Boxcar? Commonest { get; private init; }

    /// <summary>Finds the shared boxcars among all those that a group's voxels chose.</summary>
    public static SharedEvents Among(List<Boxcar[]> voxels, EventPrior prior)
    {
        List<Boxcar> chosen = [.. voxels.SelectMany(events => events)];
        var counts = chosen.CountBy(boxcar => boxcar).OrderBy(entry => Key(entry.Key)).ToList();
        var excesses = new List<(Boxcar Boxcar, double Count)>();
        double unshared = chosen.Count;

        // What chance gives depends on how many choices are not shared, so the two are settled in turn.
        for (int round = 0; round < 4; round++)
        {
            excesses.Clear();
            foreach ((Boxcar boxcar, int count) in counts)
            {
                double expected = unshared * prior.Probability(boxcar);
                if (count > expected + (ChanceDeviations * Math.Sqrt(expected)) + SpareVoxels)
                {
                    excesses.Add((boxcar, count - expected));
                }
            }

            unshared = chosen.Count - excesses.Sum(excess => excess.Count);
        }

        if (excesses.Count == 0)
        {
            return None;
        }

        double epsilon = Math.Max(LeastUnsharedShare, unshared / chosen.Count), weight = (1 - epsilon) / (chosen.Count - unshared);
        return new SharedEvents(
            excesses.ToDictionary(excess => Key(excess.Boxcar), excess => Trust * Math.Log(epsilon + (weight * excess.Count / prior.Probability(excess.Boxcar)))),
            Trust * Math.Log(epsilon))
        {
            Commonest = excesses.MaxBy(excess => excess.Count).Boxcar,
        };
    }

    /// <summary>In nats.</summary>
    public double Credit(Boxcar boxcar) => Boxcars.Length > 0 && credits.TryGetValue(Key(boxcar), out double credit) ? credit : otherCredit;

    public double Credit(ReadOnlySpan<Boxcar> events)
    {
        double sum = 0;
        foreach (Boxcar boxcar in events)
        {
            sum += Credit(boxcar);
        }

        return sum;
    }

    private static long Key(Boxcar boxcar) => ((long)boxcar.Start * int.MaxValue) + boxcar.End;
}
