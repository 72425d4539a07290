using PfmSharp.Core.Detection.Model;
using PfmSharp.Core.Detection.Noise;
using PfmSharp.Core.Diagnostics;
using PfmSharp.Core.Signals;
using PfmSharp.Core.Voxels;

namespace PfmSharp.Core.Detection.Screen;

/// <summary>What is wrong with a scan.</summary>
internal enum Spoilage
{
    /// <summary>It belongs to the start of a run, before the signal was steady.</summary>
    Unsteady,

    /// <summary>Many voxels jump there, as no response does.</summary>
    Spike,

    /// <summary>The same, and the voxels stay at their new level, as after a movement. That step is fitted as a confound.</summary>
    Jump,

    /// <summary>A pipeline has overwritten it, as with 0.</summary>
    Blank,
}

internal readonly record struct SpoiltScan(int Scan, Spoilage Reason);

/// <summary>What a sample of a run tells before any event is sought. The filter and the noise models that it finds are the design's.</summary>
/// <param name="Spoilt">In order, and apart from the scans that the user censored.</param>
/// <param name="AreLeftOut">Whether the design censors them.</param>
/// <param name="SpreadStarts">The runs that have one of the <see cref="StartTransients"/>.</param>
internal sealed record Screening(SpoiltScan[] Spoilt, bool AreLeftOut, int SpreadStarts)
{
    /// <summary>Long series say more each, so fewer of them are taken.</summary>
    private const int MostSeries = 600, FewestSeries = 128, SampledValues = 120_000;

    /// <summary>A pass finds one scan of each burst, or of a start that is settling.</summary>
    private const int MostPasses = 40;

    /// <summary>If more scans than this share stand out, that is the run's nature and no accident.</summary>
    private const double MostSpikeShare = 0.3;

    /// <summary>Gives the problem with its final design. One that has been screened is returned as it is.</summary>
    /// <param name="problem">With the design as the user stated it.</param>
    /// <param name="loop">The threads.</param>
    /// <param name="confounds">If given, makes the voxels' own confounds in place of the input's, once it is known which scans are fitted.</param>
    public static DetectionProblem Apply(DetectionProblem problem, VoxelLoop loop, Func<ScanLayout, VoxelConfound[]>? confounds = null)
    {
        if (problem.Screening is not null)
        {
            return problem;
        }

        (DetectionInput input, Design given, DetectionSettings settings) = problem;
        loop = loop with { Progress = null };
        (int[] voxels, int[] blank) = SampleAndBlanks(input, given.Layout, loop);
        VoxelConfound none = (_, series) => series.Clear();
        DetectionInput bare = input with { Confounds = [.. Enumerable.Repeat(none, given.VoxelwiseConfounds)] };

        // Changes of S0 that the user has asked to fit spoil no scan.
        DetectionSettings inspected = settings.S0 == S0Model.Sparse ? settings with { S0 = S0Model.Free } : settings;
        (Design design, Screening screening) = Inspect(new DetectionProblem(bare, given.Without(blank), inspected), voxels, loop);
        IEnumerable<SpoiltScan> spoilt = blank.Select(scan => new SpoiltScan(scan, Spoilage.Blank)).Concat(screening.Spoilt);
        screening = screening with { Spoilt = [.. spoilt.OrderBy(one => one.Scan)] };
        design = settings.CensorsSpoilt ? design : given.With(design.Filter);
        screening.CheckRoom(design);
        input = confounds is null ? input : input with { Confounds = confounds(design.Layout) };
        design = input.Phis is null ? WithNoise(new DetectionProblem(input, design, settings), voxels, loop) : design;
        return new DetectionProblem(input, design, settings) { Screening = screening };
    }

    /// <summary>Learns a screened problem's noise models again, for one whose model of the activity has changed.</summary>
    public static DetectionProblem WithNoiseRelearnt(DetectionProblem problem, VoxelLoop loop) => problem.Input.Phis is not null ? problem
        : new(problem.Input, WithNoise(problem, SampleAndBlanks(problem.Input, problem.Design.Layout, loop).Voxels, loop), problem.Settings)
        {
            Screening = problem.Screening,
        };

    /// <summary>The confound of a <see cref="Spoilage.Jump"/>.</summary>
    public static double[] Step(ScanLayout layout, int scan) =>
        [.. Enumerable.Range(0, layout.Scans).Select(t => t >= scan && t < layout.RunAt(scan).End ? 1.0 : 0)];

    // Spikes come first, since they can hide a filter; but those that went through the filter show only once it is known.
    private static (Design Design, Screening Found) Inspect(DetectionProblem problem, int[] voxels, VoxelLoop loop)
    {
        Design design = problem.Design;
        double[][] series = SeriesSample.Load(problem, design, voxels, loop);
        (List<int> spikes, List<int> jumps, List<double[]> transients) = (FindSpikes(ref design, series), [], []);

        // Confounds that were not filtered would fill the stop band, so only the means are taken out.
        ScanLayout layout = design.Layout;
        double[][] centred = SeriesSample.Load(problem, new Design(layout, design.Response, layout.Drifts(0)), voxels, loop);
        GapFiller.Fill(centred, layout);
        design = design.With(FilterFinder.Find(centred, SeriesSample.Load(problem, design, voxels, loop), layout, problem.Settings));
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
        Spoilage Reason(int scan) => !design.Layout.Kept.AsSpan(layout.RunAt(scan).Start..scan).Contains(true) ? Spoilage.Unsteady
            : jumps.Contains(scan) ? Spoilage.Jump
            : Spoilage.Spike;
        SpoiltScan[] spoilt = [.. spikes.Select(scan => new SpoiltScan(scan, Reason(scan)))];
        return (design, new Screening(spoilt, problem.Settings.CensorsSpoilt, transients.Count));
    }

    private static (int[] Voxels, int[] Blank) SampleAndBlanks(DetectionInput input, ScanLayout layout, VoxelLoop loop)
    {
        int[] empty = BlankScans.Empty(input.Echoes, layout);
        ScanLayout rest = layout.Without(empty);
        int size = Math.Clamp(SampledValues / layout.Scans, FewestSeries, MostSeries);
        int[] voxels = SeriesSample.Choose(input.Echoes[0], rest, [.. Enumerable.Range(0, input.Voxels)], size, loop);
        return (voxels, [.. empty, .. BlankScans.Repeated(input.Echoes[0], rest, voxels)]);
    }

    private static List<int> FindSpikes(ref Design design, double[][] series)
    {
        var spikes = new List<int>();
        double most = series.Length == 0 ? 0 : MostSpikeShare * design.Observations;
        for (int pass = 0; pass < MostPasses && spikes.Count < most && SpikeFinder.Find(design, series) is [_, ..] found; pass++)
        {
            spikes.AddRange(found);
            design = design.Without(found);
        }

        return spikes;
    }

    // Activity would ask for models of its own colour, which then hide it. So they are chosen again, once the likely events are out.
    private static Design WithNoise(DetectionProblem problem, int[] voxels, VoxelLoop loop)
    {
        (DetectionInput input, Design design, DetectionSettings settings) = problem;
        Design Learn(double[][] series, bool isDraft)
        {
            GapFiller.Fill(series, design.Layout);
            return design.With(FamilyChoice.Learn(series, design, settings, isDraft, loop));
        }

        design.Release();
        Design first = Learn(SeriesSample.Load(problem, design, voxels, loop), isDraft: true);
        double[][] residuals = RunProfile.Residuals(new DetectionProblem(input, first, settings), voxels, loop);
        first.Release();
        return Learn(residuals, isDraft: false);
    }

    private void CheckRoom(Design design)
    {
        int left = design.Observations - design.VoxelwiseConfounds;
        if (left < design.NeededObservations)
        {
            string spoilt = AreLeftOut && Spoilt.Length > 0 ? $"{Spoilt.Length} spoilt scans, " : "";
            string filter = design.Filter.IsLowPass || design.Filter.IsHighPass ? "the temporal filter, " : "";
            throw new RunException($"too few scans left: {spoilt}{filter}drift and confounds leave {Math.Max(0, left)} degrees of freedom "
                + $"of {design.Scans}, and the events need at least {design.NeededObservations}.");
        }
    }
}
