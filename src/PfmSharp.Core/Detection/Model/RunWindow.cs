using PfmSharp.Core.Signals;

namespace PfmSharp.Core.Detection.Model;

/// <summary>
/// A stretch of a long design that is searched alone. A search costs about the cube of its scans, but events that are minutes apart hardly
/// bear on each other. The cores of the windows tile the scans, and each has a margin of one response wherever a run goes on.
/// </summary>
/// <param name="Design">That of the window's scans, which count from 0.</param>
/// <param name="Offset">The first of them in the whole design.</param>
/// <param name="Core">The scans, in the whole design, whose events this window decides.</param>
internal sealed record RunWindow(Design Design, int Offset, Boxcar Core)
{
    /// <summary>A core has about this many scans, or this many responses if that is more. Up to two cores are searched whole.</summary>
    private const int CoreScans = 256, CoreResponses = 6;

    public int End => Offset + Design.Scans;

    /// <summary>The scans of a core, if a design is long enough to be cut.</summary>
    public static int? CoreLength(Design design) =>
        Math.Max(CoreScans, CoreResponses * design.Response.Length) is var core && design.Scans > 2 * core ? core : null;

    /// <summary>None for a short design. Windows with too few kept scans for a search are left out.</summary>
    public static RunWindow[] Cut(Design design)
    {
        if (CoreLength(design) is not { } core)
        {
            return [];
        }

        ScanLayout layout = design.Layout;
        int count = (int)Math.Round((double)design.Scans / core), margin = design.Response.Length;
        int Snapped(int scan)
        {
            (int start, int end) = layout.RunAt(scan);
            int nearest = scan - start < end - scan ? start : end;
            return 3 * Math.Abs(nearest - scan) <= core ? nearest : scan;
        }

        int[] cuts = [0, .. Enumerable.Range(1, count - 1).Select(i => Snapped((int)((long)i * design.Scans / count))), design.Scans];
        var windows = new List<RunWindow>();
        foreach ((int first, int end) in cuts.Zip(cuts.Skip(1)))
        {
            int from = Math.Max(layout.RunAt(first).Start, first - margin), to = Math.Min(layout.RunAt(end - 1).End, end + margin);
            windows.Add(new RunWindow(design.Slice(from, to), from, new Boxcar(first, end)));
        }

        return [.. windows.Where(window => window.Design.Observations >= window.Design.NeededObservations)];
    }

    /// <summary>Fills this window's series from that of the whole design; false if nothing is left of it.</summary>
    public bool Take(ReadOnlySpan<double> whole, VoxelSeries series) => series.Set(whole[Offset..End]);
}
