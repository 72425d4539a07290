using PfmSharp.Analyses.Inputs;
using PfmSharp.Core.Detection;
using PfmSharp.Core.Detection.Inputs;
using PfmSharp.Core.Responses;
using PfmSharp.IO.Spaces;

namespace PfmSharp.Analyses.Responses;

/// <summary>Decides which series of a run share a response, estimates those responses, and says what came of it.</summary>
internal sealed class ResponseRegions
{
    /// <summary>On one core: to find the events of a region at one scan, and to read one value.</summary>
    private const double SecondsPerRegionAndScan = 2e-5, SecondsPerSample = 5e-8;

    /// <summary>For its members, neighbours, estimate and kernel.</summary>
    private const double BytesPerRegion = 1000;

    /// <summary>A few regions of any brain follow the trials in some other way, and are only counted.</summary>
    private const double MisfitShare = 0.25;

    private readonly AnalysisContext context;
    private readonly Run run;

    /// <summary>Null where they depend on the data.</summary>
    private readonly RegionSet? known;

    public ResponseRegions(AnalysisContext context, Run run, Parcel[] parcels)
    {
        (this.context, this.run) = (context, run);
        Names = parcels.Length > 0 ? Array.ConvertAll(parcels, parcel => parcel.Name) : run.RegionNames;
        if (parcels.Length > 0)
        {
            known = new RegionSet(Array.ConvertAll(parcels, parcel => parcel.Voxels));
            (Kind, Scope, Labels) = ("parcels", "each parcel's average", [.. parcels.Select(parcel => $"{parcel.Label}")]);
        }
        else if (run.Neighbours is { } grid)
        {
            known = RegionSet.Cells(grid, run.Voxels);
            (Kind, Scope) = ("neighbourhoods", $"averages over neighbourhoods about {RegionSet.Across(grid):0.#} mm across");
        }
        else if (run.Space is SurfaceSpace or CiftiSpace { IsParcels: false })
        {
            (Kind, Scope) = ("groups", $"averages over groups of up to {SimilarSeries.LargestGroup} {run.Space.Unit} with like series");
        }
        else
        {
            IReadOnlyList<string> names = run.Space.Names;
            known = RegionSet.EachAlone(run.Count);
            (Kind, Scope, Labels) = ("series", "each series", [.. run.Voxels.Select(place => names.Count > 0 ? names[place] : $"{place}")]);
        }
    }

    /// <summary>What the regions are, in the plural.</summary>
    public string Kind { get; }

    /// <summary>What is fitted, for a sentence.</summary>
    public string Scope { get; }

    /// <summary>Each region's name; null for regions that have none.</summary>
    public string[]? Labels { get; }

    /// <summary>Those that an atlas gives the labels, or none.</summary>
    public string?[] Names { get; }

    public Cost Cost
    {
        get
        {
            double regions = known?.Count ?? (2.0 * run.Count / SimilarSeries.LargestGroup);

            // Each region has its series and its fit; those without a grid are grouped in a copy of the run.
            double bytesPerScan = (2 * regions * sizeof(double)) + (known is null ? (double)run.Count * sizeof(float) : 0);
            double secondsPerScan = (regions * SecondsPerRegionAndScan) + (run.Count * SecondsPerSample);
            return new Cost((run.FrameCount * bytesPerScan) + (regions * BytesPerRegion), run.FrameCount * secondsPerScan);
        }
    }

    /// <summary>As tables and manifests give it.</summary>
    public static string Word(Verdict verdict) => verdict switch
    {
        Verdict.Estimated => "estimated",
        Verdict.NoData => "no data",
        Verdict.NoResponse => "no response",
        Verdict.OneEvent => "one event",
        Verdict.Sustained => "sustained",
        Verdict.Implausible => "implausible",
        Verdict.Imprecise => "imprecise",
        Verdict.Misfit => "misfit",
        _ => "filtered",
    };

    /// <param name="screened">The run, with its spoilt scans and any filter found.</param>
    /// <param name="conditions">The known trials; null for none.</param>
    /// <param name="alone">False as a step of detection, which shows its own progress and names the skipped voxels.</param>
    public RunResponses Estimate(DetectionProblem screened, Core.Responses.Trial[][]? conditions, bool alone)
    {
        var estimator = ResponseEstimator.For(screened, conditions);
        RegionSet regions = known ?? estimator.GroupLikeSeries(run.Count, context.Loop());
        ResponseEstimate[] estimates = alone
            ? context.WithProgress("estimating", regions.Count, loop => estimator.Run(regions, loop))
            : estimator.Run(regions, context.Loop());
        if (conditions is not null && run.Clock.Slices is not null)
        {
            estimates = [.. estimates.Select((estimate, region) => Delayed(estimate, regions.Around(region).SelectMany(one => regions.Members[one])))];
            context.Note("slice-times", "slice timing is not corrected, so each peak allows for the mean time of its region's slices");
        }

        if (alone && estimator.Skipped.Count(reason => reason is SkipReason.NotFinite or SkipReason.NoBaseline) is > 0 and int skipped)
        {
            string text = $"{skipped:N0} of the {run.Count:N0} {run.Space.Unit} left out, for NaN, infinity or a mean at or below 0 in raw data";
            context.Warn("not-finite", text, count: skipped);
        }

        var found = new RunResponses(estimates, regions.OfVoxel(run.Count), run.Tr);
        context.Note("response-regions", $"responses were fitted to {Scope}");
        if (screened.Design.Filter is { IsLowPass: true, High: var hertz })
        {
            string effect = conditions is null
                ? "that makes noise look like responses, so none is estimated"
                : "the responses were fitted through it, and their standard errors are approximate";
            context.Warn("response-filtered", $"the data have been low-pass filtered near {hertz:0.###} Hz: {effect}", "give unfiltered data");
        }

        Review(found, isBlind: conditions is null, screened.Design.Filter.IsLowPass);
        return found;
    }

    // A slice that was taken late saw the response that much sooner after its scan's time.
    private ResponseEstimate Delayed(ResponseEstimate estimate, IEnumerable<int> voxels)
    {
        double late = voxels.Average(voxel => run.Clock.TimeOf(0, run.Voxels[voxel])) - run.Clock.Start;
        return estimate.IsEstimated ? estimate with { Shape = estimate.Shape with { Delay = estimate.Shape.Delay + late } } : estimate;
    }

    private void Review(RunResponses found, bool isBlind, bool isFiltered)
    {
        int untold = found.Estimates.Length - found.Estimated;
        if (untold > 0)
        {
            IEnumerable<string> reasons = found.Estimates.Where(estimate => !estimate.IsEstimated).CountBy(estimate => estimate.Verdict)
                .OrderBy(count => count.Key).Select(count => $"{Word(count.Key)}: {count.Value:N0}");
            string text = $"the data cannot tell the response in {untold:N0} of the {found.Estimates.Length:N0} {Kind} "
                + $"({string.Join(", ", reasons)}), which keep the canonical one";
            string? remedy = isBlind && !isFiltered ? "without their timing, only strong, brief and separate events show a response" : null;
            context.Report(found.Estimated == 0 ? Diagnostic.Warning("no-response", text, remedy, untold) : Diagnostic.Note("untold", text, untold));
        }

        if (found.Estimates.Count(estimate => estimate.Verdict == Verdict.Misfit) is > 0 and int misfits && MisfitShare * found.Estimated < misfits)
        {
            string text = $"in {misfits:N0} of the {Kind} the response has a shape that a double gamma cannot fit, such as MION's long tail, so no peak is given";
            context.Warn("response-misfit", text, "check the events' durations, or give pfm detect a response of your own", misfits);
        }

        if (isBlind && found.Estimated > 0)
        {
            context.Note("blind", "without the events' timing the data fix a response's shape, never a pure delay: "
                + "each peak is that of the canonical response stretched to the width found, if the events are brief");
        }

        if (found.RegionOfVoxel.AsSpan().Count(-1) is > 0 and int outside && Kind == "parcels")
        {
            context.Note("no-parcel", $"in no parcel, and so given the canonical response: {outside:N0} {run.Space.Unit}", outside);
        }
    }
}
