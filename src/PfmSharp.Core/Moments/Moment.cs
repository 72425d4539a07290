namespace PfmSharp.Core.Moments;

/// <param name="Fwe">The largest corrected p of a moment that is listed.</param>
/// <param name="Surrogates">How many the run is held against.</param>
internal sealed record MomentSettings(double Fwe = 0.05, int Surrogates = 199)
{
    public long Seed { get; init; }

    /// <summary>Whether only what raises the signal counts.</summary>
    public bool RisingOnly { get; init; }

    /// <summary>The usual number, or enough for five to pass the threshold.</summary>
    public static int SurrogatesFor(double fwe) => Math.Max(200, (int)Math.Ceiling(5 / fwe)) - 1;
}

/// <summary>Values at some places, and 0 at the others.</summary>
/// <param name="Places">Ascending.</param>
/// <param name="Values">One for each.</param>
internal sealed record SparseMap(int[] Places, float[] Values)
{
    public static SparseMap Of(float[] dense)
    {
        int[] places = [.. Enumerable.Range(0, dense.Length).Where(place => dense[place] != 0)];
        return new SparseMap(places, Array.ConvertAll(places, place => dense[place]));
    }

    public void Fill(Span<float> dense)
    {
        for (int i = 0; i < Places.Length; i++)
        {
            dense[Places[i]] = Values[i];
        }
    }
}

/// <summary>A time at which many voxels act together.</summary>
/// <param name="Onset">In scans from the first; it may lie between two.</param>
/// <param name="Duration">In scans; 1 for a brief one.</param>
/// <param name="T">That of its best group of voxels, above 0 if the signal rises.</param>
/// <param name="P">Corrected over all groups and times.</param>
/// <param name="Amplitude">The peak of the response, averaged over its voxels, in the units of the series.</param>
/// <param name="Peak">The voxel with the largest t.</param>
/// <param name="Map">Each of its voxels' t.</param>
internal sealed record Moment(double Onset, int Duration, double T, double P, double Amplitude, int Peak, SparseMap Map)
{
    public int Sign => Math.Sign(T);
}

/// <summary>The moments of a run, and what its surrogates have in their place.</summary>
/// <param name="Moments">In order of onset.</param>
/// <param name="Threshold">The t that a moment must pass.</param>
/// <param name="SurrogateCounts">How many surrogates have no moment above that, how many have one, and so on.</param>
/// <param name="SurrogateMaps">Those of one surrogate's strongest moments, as many as the run has.</param>
internal sealed record MomentSet(Moment[] Moments, double Threshold, int[] SurrogateCounts, SparseMap[] SurrogateMaps);
