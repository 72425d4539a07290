using PfmSharp.Core.Detection.Inputs;
using PfmSharp.Core.Detection.Model;
using PfmSharp.Core.Detection.Noise;
using PfmSharp.Core.Detection.Search;
using PfmSharp.Core.Diagnostics;
using PfmSharp.Core.Signals;
using PfmSharp.Core.Voxels;

namespace PfmSharp.Core.Detection.Screen;

/// <summary>Settles a run's spoilt scans, its filter and its noise models, from a sample of its series.</summary>
internal static class Screening
{
    /// <summary>If more scans than this share stand out, that is the run's nature and no accident.</summary>
    private const double MostSpikeShare = 0.3;

    /// <summary>Gives the problem with its final design. One that has been screened is returned as it is.</summary>
    /// <param name="problem">With the design as the user stated it.</param>
    /// <param name="loop">The threads.</param>
    /// <param name="confounds">
    /// If given, makes the voxels' own confounds, once it is known which scans are fitted.
    /// </param>
    public static DetectionProblem Apply(
        DetectionProblem problem, VoxelLoop loop, Func<ScanLayout, VoxelConfound[]>? confounds = null)
    {
        if (problem.Screening is not null)
        {
            return problem;
        }

        (DetectionInput input, Design given, DetectionSettings settings) = problem;
        loop = loop with { Progress = null };

        // Changes of S0 that the user has asked to fit spoil no scan.
        int[] empty = BlankScans.Empty(input.Echoes, given.Layout);
        DetectionSettings inspected = settings.S0 == S0Model.Sparse ? settings with { S0 = S0Model.Free } : settings;
        var bare = new DetectionProblem(input with { Confounds = [] }, given.Without(empty), inspected).Shuffled(loop);
        int[] repeated = BlankScans.Repeated(input.Echoes[0], bare.Design.Layout, bare.Sample);
        (Design design, ScanReport found) = Inspect(bare with { Design = bare.Design.Without(repeated) }, loop);
        IEnumerable<SpoiltScan> blank = empty.Concat(repeated).Select(scan => new SpoiltScan(scan, Spoilage.Blank));
        found = found with { Spoilt = [.. blank.Concat(found.Spoilt).OrderBy(one => one.Scan)] };

        design = settings.CensorsSpoilt ? design : given.With(design.Filter);
        CheckRoom(design, found);
        input = confounds is null ? input : input with { Confounds = confounds(design.Layout) };
        problem = new DetectionProblem(input, design, settings) { Screening = found, Order = bare.Order };

        // Further nuisance can explain all of a series, which is then skipped.
        bool isAsInspected = design == bare.Design && input.Confounds.Length == 0 && inspected == settings;
        problem = isAsInspected ? problem : problem.Shuffled(loop);
        return input.Phis is null ? WithNoise(problem, loop) : problem;
    }

    /// <summary>The confound of a <see cref="Spoilage.Jump"/>.</summary>
    public static double[] Step(ScanLayout layout, int scan) =>
        [.. Enumerable.Range(0, layout.Scans).Select(t => t >= scan && t < layout.RunAt(scan).End ? 1.0 : 0)];

    /// <summary>Learns the noise models. Activity would colour them and then be hidden, so the events that AR(1) shows go first.</summary>
    public static DetectionProblem WithNoise(DetectionProblem problem, VoxelLoop loop)
    {
        static double[]? Residual(VoxelSearch search)
        {
            search.KeepIf(search.Evidence > 0);
            return search.Fit.IsExact ? null : [.. search.Residual(search.Fit)];
        }

        Design design = problem.Design;
        Design draft = design.With(NoiseBank.FirstOrder(design.Filter, problem.Settings.HighestPhi));
        double[][] residuals = RunProfile.Before(problem with { Design = draft }).OverSample(loop, Residual);
        return problem with { Design = design.With(NoiseLearner.Learn(residuals, problem)) };
    }

    // Spikes come first, since they can hide a filter; but those that went through it show only once it is known.
    private static (Design Design, ScanReport Found) Inspect(DetectionProblem problem, VoxelLoop loop)
    {
        Design design = problem.Design;
        double[][] Load(Design under) => (problem with { Design = under }).LoadSample(loop);
        double[][] series = Load(design);
        List<int> spikes = FindSpikes(ref design, series), jumps = [];
        List<double[]> transients = [];

        // Confounds that were not filtered would fill the stop band, so only the means are taken out.
        ScanLayout layout = design.Layout;
        double[][] centred = Load(new Design(layout, design.Response, layout.Drifts(0)));
        design = design.With(FilterFinder.Find(centred, Load(design), layout, problem.Settings));
        if (design.Filter.IsLowPass)
        {
            spikes.AddRange(FindSpikes(ref design, series));
            transients = StartTransients.Find(centred, layout, spikes, problem.Settings.Tr);
        }
        else if (spikes.Count > 0)
        {
            jumps = SpikeFinder.Jumps(design, series, spikes);
        }

        design = design.With([.. transients, .. jumps.Select(scan => Step(layout, scan))]);
        Spoilage Reason(int scan) =>
            !design.Layout.Kept.AsSpan(layout.RunAt(scan).Start..scan).Contains(true) ? Spoilage.Unsteady
            : jumps.Contains(scan) ? Spoilage.Jump
            : Spoilage.Spike;

        SpoiltScan[] spoilt = [.. spikes.Select(scan => new SpoiltScan(scan, Reason(scan)))];
        return (design, new ScanReport(spoilt, problem.Settings.CensorsSpoilt, transients.Count));
    }

    // A pass finds one scan of each burst, or of a start that is settling.
    private static List<int> FindSpikes(ref Design design, double[][] series)
    {
        var spikes = new List<int>();
        double most = series.Length == 0 ? 0 : MostSpikeShare * design.Observations;
        while (spikes.Count < most && SpikeFinder.Find(design, series) is [_, ..] found)
        {
            spikes.AddRange(found);
            design = design.Without(found);
        }

        return spikes;
    }

    private static void CheckRoom(Design design, ScanReport found)
    {
        int left = design.Observations - design.VoxelwiseConfounds;
        if (left < design.NeededObservations)
        {
            string spoilt = found is { AreLeftOut: true, Spoilt.Length: > 0 and int count }
                ? $"{count} spoilt scans, "
                : "";
            string filter = design.Filter.IsLowPass || design.Filter.IsHighPass ? "the temporal filter, " : "";
            throw new RunException(
                $"too few scans left: {spoilt}{filter}drift and confounds leave {Math.Max(0, left)} degrees of freedom "
                + $"of {design.Scans}, and the events need at least {design.NeededObservations}.");
        }
    }
}
