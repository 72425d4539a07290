namespace PfmSharp.Analyses.Views;

/// <summary>What it takes to show a result on a page, beside the result itself.</summary>
internal static class ViewCost
{
    /// <summary>A page asks for <see cref="ResultView.Traces"/> in batches of this many samples, which bounds their memory.</summary>
    public const int SamplesAtOnce = 2_000_000;

    /// <summary>Four curves and the lists of events.</summary>
    private const double BytesPerGatheredSample = 24;

    /// <summary>The page's text as it grows, and the packed series that go into it.</summary>
    private const double BytesPerPackedSample = 16, MostPackedBytes = 48e6;

    /// <summary>The maps, the background and the orders in which members are chosen.</summary>
    private const double BytesPerMember = 160;

    /// <summary>For a few passes over the run.</summary>
    private const double SecondsPerSample = 1e-7;

    public static Cost Of(int members, int scans)
    {
        double samples = (double)members * scans;
        double gathered = BytesPerGatheredSample * Math.Min(samples, SamplesAtOnce), packed = Math.Min(BytesPerPackedSample * samples, MostPackedBytes);
        return new Cost(gathered + packed + (BytesPerMember * members), SecondsPerSample * samples);
    }
}
