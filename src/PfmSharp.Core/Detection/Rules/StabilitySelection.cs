using PfmSharp.Core.Detection.Inputs;
using PfmSharp.Core.Detection.Model;
using PfmSharp.Core.Detection.Search;
using PfmSharp.Core.Diagnostics;
using PfmSharp.Core.Signals;
using PfmSharp.Core.Simd;
using PfmSharp.Core.Statistics;
using PfmSharp.Core.Voxels;

namespace PfmSharp.Core.Detection.Rules;

/// <summary>Keeps the scans that the LASSO chooses early, whichever part of the run it is shown.</summary>
internal sealed class StabilitySelection
{
    private const double SubsetShare = 0.6;

    /// <summary>Simulated voxels give at least this many AUC values, so that 200 lie above the 99th percentile.</summary>
    private const int NullValues = 20_000, FewestNullSeries = 20;

    private const int TileSize = 16;

    private readonly DetectionProblem problem;
    private readonly RunProfile profile;
    private readonly StabilitySettings settings;
    private readonly Lazy<SubsetWindow[]> designs;
    private readonly Action countStalled;

    public StabilitySelection(RunProfile profile, Action countStalled)
    {
        problem = profile.Problem;
        this.profile = profile;
        this.countStalled = countStalled;
        settings = problem.Settings.Stability;
        designs = new(MakeDesigns);
    }

    /// <summary>
    /// The scans of each subset, which are the same for every voxel. Each is drawn at random from the kept scans that
    /// earlier subsets used least: an event whose scans few subsets happened to hold would score low in every voxel.
    /// </summary>
    public static bool[][] Subsets(ScanLayout layout, DetectionSettings settings)
    {
        int[] scans = [.. Enumerable.Range(0, layout.Scans).Where(scan => layout.Kept[scan])];
        int[] uses = new int[layout.Scans];
        var subsets = new bool[settings.Stability.Subsets][];
        for (int number = 0; number < subsets.Length; number++)
        {
            new SeededRandom(settings.Seed, -1 - number).Shuffle<int>(scans);
            subsets[number] = new bool[layout.Scans];
            foreach (int scan in scans.OrderBy(scan => uses[scan]).Take((int)(SubsetShare * scans.Length)).ToArray())
            {
                subsets[number][scan] = true;
                uses[scan]++;
            }
        }

        return subsets;
    }

    /// <summary>The AUC: [scan][voxel].</summary>
    public float[][] Areas(VoxelLoop loop) =>
        Areas(problem.Input.Voxels, loop, (search, voxel) => search.Examine(voxel) == SkipReason.None, countStalled);

    /// <summary>The AUC to exceed at a scan and voxel, and that value if it is the same for all.</summary>
    public (Func<int, int, float> Threshold, double? Common) Threshold(
        float[][] auc, Func<VoxelSearch, int, bool> examineNull, VoxelLoop loop)
    {
        if (settings.Thresholds is { } given)
        {
            return (given, null);
        }

        if (settings.NullVoxels is not { } isNull)
        {
            return Common(Areas(Math.Max(FewestNullSeries, NullValues / auc.Length), loop, examineNull));
        }

        // Skipped voxels are 0 throughout, and would pull the percentile down.
        int[] voxels = [.. Enumerable.Range(0, isNull.Length)
            .Where(voxel => isNull[voxel] && Array.Exists(auc, frame => frame[voxel] > 0))];
        if (voxels.Length == 0)
        {
            throw new RunException("no voxel of the null mask could be analysed.");
        }

        float[][] nulls = Array.ConvertAll(auc, frame => Array.ConvertAll(voxels, voxel => frame[voxel]));
        if (!settings.PerScan)
        {
            return Common(nulls);
        }

        float[] byScan = Array.ConvertAll(nulls, frame => Percentile([frame]));
        return ((scan, _) => byScan[scan], null);
    }

    /// <summary>
    /// Fits the peaks of a voxel's AUC that are above the threshold. A peak's neighbours are the same event, as other
    /// subsets placed it.
    /// </summary>
    public void Refit(VoxelSearch search, int voxel, float[][] auc, Func<int, int, float> threshold)
    {
        var scans = new List<int>();
        foreach ((int start, int end) in problem.Design.Layout.Runs)
        {
            for (int scan = start; scan < end; scan++)
            {
                float area = auc[scan][voxel];
                if (area > threshold(scan, voxel) && (scan == start || area > auc[scan - 1][voxel])
                    && (scan + 1 == end || area >= auc[scan + 1][voxel]))
                {
                    scans.Add(scan);
                }
            }
        }

        new PathColumns(problem.Design, problem.Settings).Refit(search, scans);
    }

    // Spikes have a banded Gram matrix at any length, so only steps need a long design's windows.
    private SubsetWindow[] MakeDesigns()
    {
        (Design design, bool isSteps) = (problem.Design, problem.Settings.Model == ActivityModel.Block);
        RunWindow[] windows = isSteps ? RunWindow.Cut(design) : [RunWindow.Whole(design.On(design.Layout, new()))];
        bool[][] subsets = Subsets(design.Layout, problem.Settings);
        return Array.ConvertAll(windows, window => new SubsetWindow(
            window, Array.ConvertAll(subsets, subset =>
                new SubsetDesign(window.Design, problem.Settings, subset[window.Offset..window.End]))));
    }

    private (Func<int, int, float> Threshold, double? Common) Common(float[][] nulls)
    {
        float threshold = Percentile(nulls);
        return ((_, _) => threshold, threshold);
    }

    private float Percentile(float[][] frames) =>
        (float)Ranks.InterpolatedQuantile(
            frames.SelectMany(frame => frame).Select(value => (double)value).ToArray(), settings.Percentile / 100);

    private float[][] Areas(int count, VoxelLoop loop, Func<VoxelSearch, int, bool> examine, Action? stalled = null)
    {
        float[][] auc = Rows.Frames(problem.Design.Scans, count);
        loop.Run(count, TileSize, () => new StabilityCurve(new VoxelSearch(profile), designs.Value), (curve, tile) =>
        {
            for (int voxel = tile.Start; voxel < tile.Start + tile.Count; voxel++)
            {
                ReadOnlySpan<double> areas = examine(curve.Voxel, voxel) ? curve.Areas() : [];
                if (!areas.IsEmpty && curve.Stalled)
                {
                    stalled?.Invoke();
                }

                for (int scan = 0; scan < areas.Length; scan++)
                {
                    auc[scan][voxel] = (float)areas[scan];
                }
            }
        });
        return auc;
    }
}
