using PfmSharp.Core.Bases;
using PfmSharp.Core.Detection.Model;
using PfmSharp.Core.Signals;
using PfmSharp.Core.Simd;

namespace PfmSharp.Core.Detection.Rules;

/// <summary>
/// A stretch of a design whose LASSO path is followed alone. A path costs about the cube of its scans, but events that
/// are minutes apart hardly bear on each other. The cores of the windows tile the scans, and each has a margin of one
/// response wherever a run goes on.
/// </summary>
/// <param name="Design">That of the window's scans, which count from 0.</param>
/// <param name="Offset">The first of them in the whole design.</param>
/// <param name="Core">The scans, in the whole design, whose events this window decides.</param>
internal sealed record RunWindow(Design Design, int Offset, Boxcar Core)
{
    /// <summary>A core has about this many scans, or this many responses if that is more. Two are not cut.</summary>
    private const int CoreScans = 256, CoreResponses = 6;

    /// <summary>Nuisance that has less energy than this in a window is settled by the scans outside it.</summary>
    private const double LeastShareInWindow = 0.1;

    public int End => Offset + Design.Scans;

    public static RunWindow Whole(Design design) => new(design, 0, new Boxcar(0, design.Scans));

    /// <summary>How many windows a design has.</summary>
    public static int Count(Design design) =>
        design.Scans > 2 * CoreLength(design) ? (int)Math.Round((double)design.Scans / CoreLength(design)) : 1;

    /// <summary>Windows with too few kept scans for a search are left out.</summary>
    public static RunWindow[] Cut(Design design)
    {
        ScanLayout layout = design.Layout;
        int count = Count(design), margin = design.Response.Length;
        int CutAt(int number)
        {
            int scan = (int)((long)number * design.Scans / count);
            (int start, int end) = layout.RunAt(scan);
            int nearest = scan - start < end - scan ? start : end;
            return 3 * Math.Abs(nearest - scan) <= CoreLength(design) ? nearest : scan;
        }

        RunWindow Around(int first, int end)
        {
            int from = Math.Max(layout.RunAt(first).Start, first - margin);
            int to = Math.Min(layout.RunAt(end - 1).End, end + margin);
            return new RunWindow(Slice(design, from, to), from, new Boxcar(first, end));
        }

        int[] cuts = [0, .. Enumerable.Range(1, count - 1).Select(CutAt), design.Scans];
        return count == 1
            ? [Whole(design)]
            : [.. cuts.Zip(cuts.Skip(1), Around).Where(one => one.Design.Observations >= design.NeededObservations)];
    }

    private static int CoreLength(Design design) => Math.Max(CoreScans, CoreResponses * design.Response.Length);

    // For series that have had the whole nuisance taken out. Its basis is by Gram–Schmidt, the largest remainder first.
    private static Design Slice(Design design, int start, int end)
    {
        var nuisance = new OrthonormalBasis();
        List<double[]> rest = [.. Enumerable.Range(0, design.Nuisance.Count).Select(i => design.Nuisance[i][start..end])];
        while (rest.Sum(column => Rows.Dot(column, column)) > LeastShareInWindow)
        {
            double[] largest = rest.MaxBy(column => Rows.Dot(column, column))!;
            rest.Remove(largest);
            nuisance.TryAdd(largest);
            rest.ForEach(column => Rows.Add(column, -Rows.Dot(column, largest), largest));
        }

        var runs = design.Layout.Runs.Where(run => run.End > start && run.Start < end);
        int[] starts = [.. runs.Select(run => Math.Max(0, run.Start - start))];
        return design.On(new ScanLayout(end - start, starts, design.Layout.Kept[start..end]), nuisance);
    }
}
