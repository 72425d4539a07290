using PfmSharp.Core.Detection.Model;

namespace PfmSharp.Core.Detection.Search;

/// <summary>Lists the events of a long series under one noise model, by searching each of its design's windows as a run of its own.</summary>
/// <remarks>Each window's events are priced given the latest of all the others, so many weak ones add up as they do in a short series.</remarks>
internal sealed class WindowSearch
{
    /// <summary>A window's events are offered from this evidence up, since those that follow may yet make them worth their cost.</summary>
    private const double LeastEvidence = -2;

    private readonly Design design;
    private readonly (RunWindow Window, VoxelSeries Series, JointSearch Search)[] parts;
    private readonly List<Boxcar> found = [], next = [];
    private readonly bool[] isTaken;
    private readonly bool isBlocks;
    private readonly EventTally elsewhere;
    private readonly List<(Boxcar Boxcar, double Amplitude)>[] tallied;
    private int? grownLevel;
    private EventPrior? prior;

    public WindowSearch(Design design, EventShapes shapes, bool positive)
    {
        (this.design, isBlocks) = (design, shapes.Model == ActivityModel.Block);
        isTaken = new bool[design.Windows.Length];
        (elsewhere, tallied) = (new EventTally(shapes), Array.ConvertAll(design.Windows, _ => new List<(Boxcar, double)>()));
        parts = [.. design.Windows.Zip(shapes.Windows, (window, own) =>
            (window, new VoxelSeries(window.Design), new JointSearch(window.Design, own, positive, elsewhere)))];
    }

    public void Start(VoxelSeries series, EventPrior prior)
    {
        (this.prior, grownLevel) = (prior, null);
        elsewhere.Clear();
        for (int i = 0; i < parts.Length; i++)
        {
            tallied[i].Clear();
            isTaken[i] = parts[i].Window.Take(series.Values, parts[i].Series);
        }
    }

    /// <summary>The events at a level of the noise, of which there is at least one if any fits. Valid until the next call.</summary>
    /// <param name="level">That of every window.</param>
    /// <param name="polish">Whether to mend what forward selection chose.</param>
    public List<Boxcar> Find(int level, bool polish)
    {
        (double Evidence, Boxcar Event) strongest = (double.NegativeInfinity, default);
        found.Clear();
        for (int i = 0; i < parts.Length; i++)
        {
            (RunWindow window, VoxelSeries series, JointSearch search) = parts[i];
            tallied[i].ForEach(one => elsewhere.Add(one.Boxcar, one.Amplitude, -1));
            double evidence = !isTaken[i] ? double.NegativeInfinity : level == grownLevel ? search.GrowFurther() : search.GrowAt(series, prior!, level);
            evidence = isTaken[i] && polish ? search.Polish(series) : evidence;
            next.Clear();
            foreach (Boxcar boxcar in double.IsNegativeInfinity(evidence) ? [] : search.Fit.Events)
            {
                next.Add(new Boxcar(boxcar.Start + window.Offset, boxcar.End + window.Offset));
            }

            strongest = evidence > strongest.Evidence ? (evidence, next[0]) : strongest;
            next.RemoveRange(0, evidence > LeastEvidence ? 0 : next.Count);
            Tally(i);
            Join(window, i > 0 ? parts[i - 1].Window.End : 0);
        }

        grownLevel = level;
        found.AddRange(found.Count == 0 && strongest.Event.Duration > 0 ? [strongest.Event] : []);
        return found;
    }

    private void Tally(int part)
    {
        Boxcar core = parts[part].Window.Core;
        ReadOnlySpan<double> weights = parts[part].Search.Fit.SolveWeights();
        tallied[part].Clear();
        for (int i = 0; i < next.Count; i++)
        {
            if (next[i].Start >= core.Start && next[i].Start < core.End)
            {
                tallied[part].Add((next[i], weights[i * design.Response.Count]));
                elsewhere.Add(next[i], weights[i * design.Response.Count]);
            }
        }
    }

    // Two windows may place one event a scan apart, so the cut between them moves to where neither has an onset near.
    private void Join(RunWindow window, int previousEnd)
    {
        int cut = window.Core.Start, clearance = 1 + (design.Response.Width / 2), slack = Math.Min(cut - window.Offset, previousEnd - cut) / 2;
        bool IsClear(int scan)
        {
            Predicate<Boxcar> isNear = boxcar => boxcar.Start >= scan - clearance && boxcar.Start < scan + clearance;
            return !next.Exists(isNear) && !found.Exists(isNear);
        }

        for (int step = 0; step <= 2 * slack && next.Count + found.Count > 0; step++)
        {
            if (window.Core.Start + (step % 2 == 0 ? step / 2 : -(step + 1) / 2) is var scan && IsClear(scan))
            {
                cut = scan;
                break;
            }
        }

        found.RemoveAll(boxcar => boxcar.Start >= cut);

        // A block that the earlier window saw no end of goes on as far as this one has it.
        int open = isBlocks ? found.FindLastIndex(boxcar => boxcar.End > Math.Max(cut, previousEnd - (2 * design.Response.Width))) : -1;
        if (open >= 0 && next.Find(boxcar => boxcar.Start < cut && boxcar.End > cut) is { Duration: > 0 } rest)
        {
            found[open] = found[open] with { End = Math.Max(rest.End, found[open].End) };
        }

        found.AddRange(next.Where(boxcar => boxcar.Start >= cut));
    }
}
