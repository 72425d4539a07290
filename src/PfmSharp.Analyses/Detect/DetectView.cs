using PfmSharp.Analyses.Views;
using PfmSharp.Core.Detection;
using PfmSharp.Core.Detection.Inputs;
using PfmSharp.Core.Detection.Model;
using PfmSharp.Core.Responses;
using PfmSharp.Core.Simd;
using PfmSharp.Core.Voxels;
using PfmSharp.IO;
using PfmSharp.IO.Json;
using PfmSharp.IO.Spaces;

namespace PfmSharp.Analyses.Detect;

/// <summary>What a page shows of <c>pfm detect</c>. Fits are made again from the events, for the few members whose series it holds.</summary>
/// <param name="Record">Of the run.</param>
/// <param name="Design">Its scans, response and nuisance.</param>
/// <param name="Events">Each member's.</param>
/// <param name="FurtherWeights">As in <see cref="DetectionResult.FurtherWeights"/>.</param>
/// <param name="Input">The echo of <see cref="ShownEcho"/> alone; null if it is lost.</param>
internal sealed record DetectView(JsonRecord Record, Design Design, DetectedEvent[][] Events, float[][]? FurtherWeights, DetectionInput? Input)
{
    private const double TResolution = 0.01;

    /// <summary>Where the response differs by member.</summary>
    public ResponseClasses? Classes { get; init; }

    /// <summary>Those of the events, if they have been made already.</summary>
    private ActivityFrames? Frames { get; init; }

    private double[] EchoTimes { get; } = Record.Numbers("echo_times");

    /// <summary>Activation lowers R2*, and the page calls positive whatever raises the signal.</summary>
    private int Sign => EchoTimes.Length > 1 ? -1 : 1;

    /// <summary>The middle one, whose contrast is usually best.</summary>
    public static int ShownEcho(int echoes) => echoes / 2;

    public static ResultView Of(JsonRecord manifest, DetectOutcome found)
    {
        DetectionInput all = found.Problem.Input;
        DetectionInput shown = all with { Echoes = [all.Echoes[ShownEcho(all.Echoes.Length)]], EchoTimes = [] };
        var view = new DetectView(manifest, found.Problem.Design, found.Result.Events, found.Result.FurtherWeights, shown)
        {
            Classes = found.Result.Classes,
            Frames = found.Frames,
        };
        return view.Over(found.Run.Space, found.Run.Voxels, found.Plan.Context.Loop());
    }

    public ResultView Over(Space space, int[] voxels, VoxelLoop loop)
    {
        ActivityFrames frames = Frames ?? new ActivityFrames(Events, Design.Scans);
        bool centred = Record["settings"].Text("units") == "percent" && EchoTimes.Length < 2;
        string unit = centred ? "input units" : "%";
        void FillSigned(int scan, Span<float> frame)
        {
            frames.Fill(scan, frame);
            foreach (ref float value in Sign < 0 ? frame : [])
            {
                value = -value;
            }
        }

        return new ResultView(Describe(), space, voxels, Design.Scans, Record.Positive("tr"))
        {
            Maps = [MapView.OfCounts(Array.ConvertAll(Events, events => (float)events.Length)), new("Largest t", LargestT, TResolution)],
            FirstMap = 1,
            Panels = Classes is null ? [] : [ResponseChart.Of("The fitted responses", Classes.Kernels, Classes.OfVoxel, Record.Positive("tr"))],
            Activity = new Activity(Design.Scans, voxels.Length, FillSigned)
            {
                Title = Sign < 0 ? "−ΔR2* (1/s)" : $"Amplitude ({unit})",
                Sign = Sign,
                Sharing = Record["summary"].OptionalNumber("sharing_events") > 0 && !SharingMethods.HasPools(Record)
                    ? "These events have one t because they are a time course that many series share. The t is that of the whole course here, "
                        + "and is no evidence for any one event."
                    : null,
                Listed = member => Array.ConvertAll(Events[member], Listed),
            },
            Layout = Design.Layout,
            Background = Input is null ? null : Background.Of(Input.Echoes[0], loop, kept: Design.Layout.Kept),
            Traces = members => Traces(members, loop),
            SignalTitle = Sign < 0 ? $"Echo {ShownEcho(EchoTimes.Length) + 1} (%)" : centred ? "Signal (input units)" : "Signal change (%)",
        };
    }

    /// <summary>In size, and positive where the signal rises.</summary>
    private float[] LargestT() => Array.ConvertAll(Events, own => own.Length == 0 ? float.NaN : Sign * Listed(own.MaxBy(one => Math.Abs(one.T))).T);

    private static ListedEvent Listed(DetectedEvent one) => new(one.Start, one.End - one.Start, one.Amplitude, MathF.Round(one.T, 2));

    private Account Describe()
    {
        int cluster = Record["settings"].Whole("ats_cluster"), echo = ShownEcho(EchoTimes.Length);
        string?[] notes =
        [
            Sign < 0 ? $"Of the {EchoTimes.Length} echoes, the series are those of echo {echo + 1} ({Numbers.Brief(1000 * EchoTimes[echo])} ms). "
                + "Activity and the map of t are shown as −ΔR2*, so that what raises the signal points up. "
                + "The files and the list of events hold ΔR2*." : null,
            Input?.Units == Units.Raw && Design.Layout.Runs.Length > 1 ? "Each run's signal is in percent of that run's mean." : null,
            cluster > 1 ? $"The activation time series counts all active voxels; that of the run's table counts only clusters of {cluster} or more." : null,
        ];
        return Account.Of(DetectPlan.Detect, Record, DetectMethods.Of) with { Notes = [.. notes.OfType<string>()] };
    }

    private Traces Traces(int[] members, VoxelLoop loop)
    {
        const int MembersInTile = 64;
        var fits = new float[members.Length][];
        float[][]? data = Input is null ? null : Gather.From(Input.Echoes[0], members), baselines = data is null ? null : new float[members.Length][];
        var settings = new DetectionSettings { Tr = Record.Positive("tr") };
        Response[]? own = Classes?.Responses(Design.Layout.LongestRun).Select(response => response.Through(Design.Filter)).ToArray();
        loop.Run(members.Length, MembersInTile, tile =>
        {
            var series = new VoxelSeries(Design);
            EchoCombiner? reader = Input is null ? null : new EchoCombiner(Input, settings, series);
            for (int i = tile.Start; i < tile.Start + tile.Count; i++)
            {
                double[] fit = Fit(members[i], own?.ElementAtOrDefault(Classes!.OfVoxel[members[i]]) ?? Design.Response);
                AddTask(members[i], fit);
                fits[i] = Array.ConvertAll(fit, value => (float)value);
                if (reader is not null)
                {
                    ToPercent(data![i]);
                    baselines![i] = reader.Load(members[i]) == SkipReason.None ? Baseline(reader.Echoes[0], fit, series) : new float[fit.Length];
                }
            }
        });
        return new Traces(data, fits) { Baseline = baselines };
    }

    private void AddTask(int member, double[] fit)
    {
        var response = new double[fit.Length];
        Input?.Task?.Invoke(member, response);
        Rows.Add(fit, Sign < 0 ? 100 * EchoTimes[ShownEcho(EchoTimes.Length)] : 1, response);
    }

    private double[] Fit(int member, Response response)
    {
        int further = Design.Response.Count - 1;
        double gain = Sign < 0 ? -100 * EchoTimes[ShownEcho(EchoTimes.Length)] : 1;
        double[] fit = new double[Design.Scans], weights = new double[further + 1];
        foreach ((int index, DetectedEvent one) in Events[member].Index())
        {
            for (int b = 0; b <= further; b++)
            {
                weights[b] = gain * (b == 0 ? one.Amplitude : FurtherWeights![member][(index * further) + b - 1]);
            }

            response.AddTo(fit, Design.Layout, new Boxcar(one.Start, one.End), weights);
        }

        return fit;
    }

    /// <summary>As the search reads a series, but with its censored scans.</summary>
    private void ToPercent(float[] series)
    {
        foreach ((int start, int end) in Design.Layout.Runs)
        {
            IEnumerable<int> kept = Enumerable.Range(start, end - start).Where(scan => Design.Layout.Kept[scan]);
            double mean = kept.Select(scan => (double)series[scan]).DefaultIfEmpty(double.NaN).Average();
            foreach (ref float value in series.AsSpan(start..end))
            {
                value = Input!.Units switch
                {
                    Units.Raw => mean > 0 ? (float)(100 * (value - mean) / mean) : float.NaN,
                    Units.Fraction => 100 * value,
                    _ => value,
                };
            }
        }
    }

    /// <summary>The nuisance that is fitted beside the events. Fitted to the data alone, it would take a part of the response with it.</summary>
    private float[] Baseline(double[] data, double[] fit, VoxelSeries series)
    {
        Rows.Add(data, -1, fit);
        double[] residual = [.. data];
        series.RemoveNuisance(residual);
        return [.. data.Select((value, scan) => Design.Layout.Kept[scan] ? (float)(value - residual[scan]) : float.NaN)];
    }
}
