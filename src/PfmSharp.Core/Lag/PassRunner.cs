using PfmSharp.Core.Diagnostics;
using PfmSharp.Core.Lag.Inputs;
using PfmSharp.Core.Lag.Probes;
using PfmSharp.Core.Lag.Similarity;
using PfmSharp.Core.Signals;
using PfmSharp.Core.Simd;
using PfmSharp.Core.Space;
using PfmSharp.Core.Statistics;
using PfmSharp.Core.Voxels;

namespace PfmSharp.Core.Lag;

/// <summary>The passes of one analysis. Each checks its probe, draws a null, finds every voxel's peak, and makes a probe for the next.</summary>
internal sealed class PassRunner<T>
    where T : unmanaged, ILanes<T>
{
    private readonly LagInput input;
    private readonly LagSettings settings;
    private readonly VoxelSet voxels;
    private readonly VoxelLoop counted, loop;
    private readonly Action<Diagnostic> warn;
    private readonly SearchData data;
    private readonly FineGrid grid;
    private readonly PeakMap map;
    private readonly NullSampler? sampler;
    private readonly ProbeRefiner<T> refiner;
    private readonly List<PassRecord> passes = [];
    private PeakFitter fitter;
    private bool[] suspects = [];

    /// <summary>The total of the offsets that have been made the zero of delay.</summary>
    private double moved;

    /// <summary>The whole periods by which a periodic global mean has come to lie from the voxels that make it.</summary>
    private double wholePeriods;

    public PassRunner(LagInput input, LagSettings settings, RunSurvey survey, SearchData data, VoxelLoop loop, Action<Diagnostic> warn)
    {
        (this.input, this.settings, this.data, this.warn) = (input, settings, data, warn);
        (voxels, grid, counted, this.loop) = (survey.Voxels, data.Grid, loop, loop with { Progress = null });
        map = new PeakMap(voxels.Count, grid.Lags);
        sampler = settings.NullDraws > 0 ? new NullSampler(data.Series, survey.Varying(), grid) : null;
        refiner = new ProbeRefiner<T>(input.Frames.Length, input.Tr, survey.ZeroMean, settings);
        fitter = new PeakFitter(grid.Lags, settings, settings.DespeckleThreshold);
    }

    public DelaySearch Run()
    {
        FirstProbe first = FirstProbe.From(input, data.GlobalMean, settings);
        var search = new DelaySearch(first, passes, map, grid.Lags, first.Filtered) { Moments = data.Moments, LastSampled = first.Filtered };
        Waveform probe = first.Padded;
        if (settings.EchoCancel && CancelEcho(probe) is var (signal, echo))
        {
            (probe, search) = (signal, search with { Probe = signal, Echo = echo });
        }

        while (true)
        {
            PassRecord pass = Measure(Masked(grid.Sample(probe)));
            double shift = MoveZero(settings.ZeroPeak ? pass.Offset : wholePeriods);
            bool last = IsLast(pass);
            int[] chosen = last && !settings.FinalRefine ? [] : Choose(pass);
            passes.Add(pass with { Refiners = chosen.Length });
            if (chosen.Length == 0)
            {
                Waveform shifted = search.Probe with { Start = search.Probe.Start + shift };
                return search with { Shift = shift, Probe = shifted, LastSampled = pass.Probe };
            }

            Waveform combined = refiner.Combine(data.Series, map.Peaks, chosen, loop);
            probe = combined.Filtered(settings.Band).Standardized();
            search = search with { Probe = probe, Refined = [.. search.Refined, (combined, probe)], Refiners = chosen };
            if (last)
            {
                return search with { Shift = shift, LastSampled = Masked(grid.Sample(probe)) };
            }
        }
    }

    private (Waveform Probe, Echo? Echo)? CancelEcho(Waveform globalMean)
    {
        int[] members = Members(input.GlobalMeanMask, _ => true);
        var canceller = new EchoCanceller<T>(grid, fitter, refiner, loop);
        var cancelled = members.Length == 0 ? null : canceller.Cancel(globalMean, data.Series.Subset(members));
        if (cancelled is null)
        {
            warn(Diagnostic.Warning(
                "no-echo",
                $"no analysed voxel of the global mean has a peak as high as {Setting.Named("ampthresh")}, so no echo could be removed."));
        }

        return cancelled;
    }

    private void ChooseAmongRivals(Autocorrelation autocorrelation)
    {
        wholePeriods = 0;
        if (autocorrelation.Sidelobe(settings.SearchTo - settings.SearchFrom) is not { Delay: double period })
        {
            warn(Diagnostic.Warning(
                "no-rival-peaks",
                $"{Setting.Named("periodic")} found no rival peaks to choose among: "
                + "the probe's autocorrelation has no sidelobe in the search range."));
            return;
        }

        map.Refit(new PeriodUnwrapper(map, voxels, grid.Lags, period).Guesses(), fitter with { Reach = period / 2 }, loop);
        double[] delays = GoodDelays(input.GlobalMeanMask);
        wholePeriods = input.Recording is null && delays.Length > 0 ? period * Math.Round(Ranks.Median(delays) / period) : 0;
    }

    private Waveform Masked(Waveform probe) => input.TimeMask?.Apply(probe) ?? probe;

    private PassRecord Measure(Waveform probe)
    {
        Reference reference = grid.ReferenceFor(probe);
        var autocorrelation = Autocorrelation.Of(probe, reference);
        Peak? sidelobe = autocorrelation.Sidelobe(settings.LongestLag);
        if (sidelobe is { Delay: double period })
        {
            fitter = settings.SidelobeRaisesThreshold ? fitter with { Reach = Math.Max(fitter.Reach, period / 2) } : fitter;
            probe = settings.NotchSidelobe ? Autocorrelation.Notched(probe, period) : probe;
            reference = settings.NotchSidelobe ? grid.ReferenceFor(probe) : reference;
        }

        double[]? expected = input.InitialDelays is { } initial ? Array.ConvertAll(voxels.Voxels, voxel => initial[voxel] - moved) : null;
        NullDistribution? chance = sampler?.Draw<T>(probe, reference, fitter, expected, passes.Count, loop);
        map.Search<T>(data.Compared, reference, fitter, expected, counted);
        ConsultNeighbours(autocorrelation);
        var histogram = Histogram.Of(GoodDelays(input.OffsetMask));
        return new PassRecord(probe, autocorrelation, sidelobe, fitter.Reach, chance)
        {
            GoodFits = map.Peaks.Count(peak => peak.Good),
            Suspects = suspects.AsSpan().Count(true),
            Offset = histogram.Counts.Max() > 0 ? histogram.Centre(histogram.Peak(settings.PickLeft, settings.PickLeftShare)) : 0,
            Change = passes.Count == 0 ? null : MeanSquaredChange(passes[^1].Probe, probe),
        };
    }

    private static double MeanSquaredChange(Waveform before, Waveform after) =>
        after.Standardized().Values.Zip(before.Standardized().Values, (a, b) => (a - b) * (a - b)).Average();

    private void ConsultNeighbours(Autocorrelation autocorrelation)
    {
        if (voxels.Grid is null || settings.FixedDelays)
        {
            suspects = new bool[voxels.Count];
            return;
        }

        if (settings.Periodic)
        {
            ChooseAmongRivals(autocorrelation);
        }

        if (settings.ResolveRounds > 0)
        {
            new DelayResolver(map, voxels, grid.Lags).Resolve(settings.ResolveRounds, loop);
        }

        suspects = map.Despeckle(voxels, fitter, settings.DespecklePasses, loop);
    }

    private double MoveZero(double offset)
    {
        foreach (ref Peak peak in map.Peaks.AsSpan())
        {
            peak = peak.Good || peak.Width > 0 ? peak with { Delay = peak.Delay - offset } : peak;
        }

        moved += offset;
        return offset;
    }

    private bool IsLast(PassRecord pass)
    {
        bool converged = pass.Change < settings.ConvergenceThreshold, exhausted = passes.Count + 1 >= settings.Passes;
        if (exhausted && !converged && settings.ConvergenceThreshold is not null)
        {
            warn(Diagnostic.Warning("not-converged", $"the probe had not converged after {settings.Passes} passes."));
        }

        return converged || exhausted;
    }

    private int[] Choose(PassRecord pass)
    {
        RefineSettings limits = settings.Refine;
        double leastHeight = limits.BySignificance ? pass.Null!.Thresholds[0] : limits.LeastHeight;
        bool Qualifies(int member) =>
            ProbeRefiner<T>.Admits(map.Peaks[member], limits, leastHeight) && !(limits.DropDespeckled && suspects[member]);
        int[] chosen = Members(input.RefineMask, Qualifies);
        if (chosen.Length == 0)
        {
            warn(Diagnostic.Warning(
                "no-new-probe",
                $"no voxel met the limits for making a new probe, so pass {passes.Count + 1} is the last. "
                + $"See {Setting.Named("ampthresh")}, {Setting.Named("lagminthresh")} and {Setting.Named("lagmaxthresh")}."));
        }

        return chosen;
    }

    private double[] GoodDelays(bool[]? mask) =>
        Array.ConvertAll(Members(mask, member => map.Peaks[member].Good), member => map.Peaks[member].Delay);

    private int[] Members(bool[]? mask, Func<int, bool> condition) =>
        [.. Enumerable.Range(0, voxels.Count).Where(member => mask?[voxels.Voxels[member]] != false && condition(member))];
}
