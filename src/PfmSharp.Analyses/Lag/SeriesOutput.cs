using PfmSharp.Analyses.Results;
using PfmSharp.Core.Lag;
using PfmSharp.Core.Signals;
using PfmSharp.Core.Statistics;
using PfmSharp.IO.Json;
using PfmSharp.IO.Text;
using PfmSharp.IO.Writing;

namespace PfmSharp.Analyses.Lag;

/// <summary>One table named OUTPUTROOT_desc-<paramref name="Name"/>.tsv.gz, whose columns share their times.</summary>
internal sealed record SeriesOutput(string Name, string Description, Func<LagOutcome, IEnumerable<(string Name, Waveform Series)>> Columns)
{
    /// <summary>What its sidecar adds.</summary>
    public Func<LagOutcome, Fields>? Summary { get; init; }

    /// <summary>The others have lags or a histogram's bins in place of time.</summary>
    private bool IsOnRunClock => Name.EndsWith("_timeseries", StringComparison.Ordinal) && Name != "autocorr_timeseries";

    public static IEnumerable<SeriesOutput> For(LagOptions options, LagInputs inputs)
    {
        yield return new("movingregressor_timeseries", "The standardised probe of each pass, at the frames' times", of =>
            EachPass(of, pass => pass.Probe.Resampled(0, 1 / of.Input.Tr, of.Input.Frames.Length).Standardized()));
        yield return new("oversampledmovingregressor_timeseries", "The standardised probe of each pass, on the fine grid", of =>
            EachPass(of, pass => pass.Probe.Standardized()));
        yield return new("lagtcgenerator_timeseries", "The signal at zero delay, from which each voxel's is taken", of =>
            [("timecourse", of.Result.Search.Probe)]);
        yield return new("initialmovingregressor_timeseries", "The first probe, before and after filtering", of =>
            [("prefilt", of.Result.Search.First.Raw), ("postfilt", of.Result.Search.First.Filtered)]);
        yield return new("autocorr_timeseries", "The correlation of each pass's probe with itself", of =>
            EachPass(of, pass => pass.Autocorrelation.Curve));
        yield return new("sLFOamplitude_timeseries", "The smoothed RMS of the last probe, and a straight line through it", of =>
            [("filteredRMS", of.Amplitude.Rms), ("linearfit", of.Amplitude.Trend)]);
        if (options.Settings.MakesProbes)
        {
            yield return new("refinedmovingregressor_timeseries", "The new probe that each pass made, before and after filtering", NewProbes);
        }

        if (options.Settings.NullDraws > 0)
        {
            yield return new("simdistdata_info", "The peak heights of each pass's null distribution", of =>
                EachPass(of, pass => new Waveform(pass.Null!.Heights, 1)));
        }

        yield return HistogramOf("maxtime", of => of.Delays);
        yield return HistogramOf("maxcorr", of => of.Heights);
        yield return HistogramOf("maxwidth", of => of.Widths);
        if (options.Denoise)
        {
            yield return HistogramOf("lfofilterR2", of => of.Result.Removal.R2);
        }

        if (inputs.Regions.Length > 0)
        {
            yield return new("regionalprefilter_timeseries", "The mean of each tissue mask before cleaning", of => RegionMeans(of, cleaned: false));
        }

        if (inputs.Regions.Length > 0 && options.Denoise)
        {
            yield return new("regionalpostfilter_timeseries", "The mean of each tissue mask after cleaning", of => RegionMeans(of, cleaned: true));
        }
    }

    public Output Declare()
    {
        string[] parts = Name.Split('_');
        return new Output<LagOutcome>(Name, OutputRole.Table, Description, Make)
        {
            Label = parts[0],
            Suffix = parts[1],
            Extension = ".tsv.gz",
            HasSidecar = true,
        };
    }

    private static void WriteRows(TableWriter table, Waveform[] columns)
    {
        for (int row = 0; row < columns[0].Values.Length; row++)
        {
            foreach (Waveform column in columns)
            {
                table.Number((float)column.Values[row]);
            }

            table.EndRow();
        }
    }

    private TableContent Make(LagOutcome of)
    {
        (string Name, Waveform Series)[] columns = [.. Columns(of)];

        // The files depend on the options alone, so a probe that could not be refined is a series of zeros.
        columns = columns.Length > 0 ? columns : [("none", new Waveform(new double[of.Input.Frames.Length], 1 / of.Input.Tr))];

        var sidecar = new Fields
        {
            ["Description"] = Description,
            ["Columns"] = Array.ConvertAll(columns, column => column.Name),
            ["SamplingFrequency"] = columns[0].Series.Rate,
            ["StartTime"] = columns[0].Series.Start + (IsOnRunClock ? of.Plan.Run.Clock.Start : 0),
        };
        return new TableContent(table => WriteRows(table, Array.ConvertAll(columns, column => column.Series)))
        {
            Sidecar = sidecar.With(Summary?.Invoke(of)).With(of.Plan.Context.Provenance.ToFields()),
        };
    }

    private static IEnumerable<(string, Waveform)> EachPass(LagOutcome of, Func<PassRecord, Waveform> series) =>
        of.Passes.Select((pass, i) => ($"pass{i + 1}", series(pass)));

    private static IEnumerable<(string, Waveform)> NewProbes(LagOutcome of) => of.Result.Search.Refined.SelectMany((probe, i) =>
        new[] { ($"unfiltered_pass{i + 1}", probe.Combined.Standardized()), ($"filtered_pass{i + 1}", probe.Filtered) });

    private static SeriesOutput HistogramOf(string name, Func<LagOutcome, double[]> map)
    {
        static Histogram Counted(LagOutcome of, double[] good) => Histogram.Of(good, of.Plan.Options.HistogramBins);
        static Fields Described(LagOutcome of, double[] good) => MapSummary.OfHistogram(good, Counted(of, good));
        static Waveform AsSeries(Histogram histogram) => new(histogram.Counts, 1 / histogram.Step, histogram.FirstCentre);
        string description = $"The histogram of {name} over the good fits; the time axis holds the bins' centres";
        return new(name + "_hist", description, of => [(name, AsSeries(Counted(of, of.WhereGood(map(of)))))])
        {
            Summary = of => Described(of, of.WhereGood(map(of))),
        };
    }

    private static IEnumerable<(string, Waveform)> RegionMeans(LagOutcome of, bool cleaned)
    {
        var buffer = new float[of.Input.VoxelCount];
        FrameSource fill = cleaned ? of.Result.Cleaned.FillCleaned : of.Result.Cleaned.Source.CopyTo;
        foreach ((string name, _, bool[] mask) in of.Plan.Inputs.Regions)
        {
            int[] voxels = [.. Enumerable.Range(0, mask.Length).Where(voxel => mask[voxel])];
            var means = new double[of.Input.Frames.Length];
            for (int t = 0; t < means.Length; t++)
            {
                fill(t, buffer);
                means[t] = voxels.Average(voxel => (double)buffer[voxel]);
            }

            yield return (name, new Waveform(means, 1 / of.Input.Tr));
        }
    }
}
