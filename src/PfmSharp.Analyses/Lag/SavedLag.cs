using PfmSharp.Analyses.Inputs;
using PfmSharp.Analyses.Saved;
using PfmSharp.Analyses.Views;
using PfmSharp.Core.Signals;
using PfmSharp.IO;
using PfmSharp.IO.Bids;
using PfmSharp.IO.Json;
using PfmSharp.IO.Spaces;
using PfmSharp.IO.Text;

namespace PfmSharp.Analyses.Lag;

/// <summary>The files of <c>pfm lag</c>. It needs the record, the maps and the probe; what was removed is the input less the cleaned run.</summary>
internal sealed class SavedLag : SavedResult
{
    private readonly Space space;
    private readonly int first, scans;

    public SavedLag(SavedSource source)
        : base(source)
    {
        (first, scans) = (Manifest.Whole("first_frame", 0, Limits.Frames), Manifest.Whole("frames", 2, Limits.Frames));
        SeriesInRows = HasSeriesInRows(Manifest.File("input"));

        Space own = SpaceOfMap("processed_mask");
        Input = OptionalInput(() =>
        {
            Dataset input = Context.Open(MovedInput ?? Manifest.File("input"));
            CheckShape(input.Name.Text, input.Space, Math.Min(input.FrameCount, first + scans), own.Count, first + scans);
            return input;
        });
        space = own is TableSpace && Input is not null ? Input.Space : own;
    }

    public override Dataset? Input { get; }

    /// <summary>The input, a copy without its missing values, and the cleaned run.</summary>
    protected override double Bytes => BytesFor(null, Manifest.Whole("voxels", 1), Input?.FrameCount ?? scans, copies: Input is null ? 0 : 3);

    protected override ResultView Load()
    {
        int[] voxels = Marked(LoadMap(Output("processed_mask"), space));
        if (voxels.Length != Manifest.Whole("voxels", 1))
        {
            throw new DatasetException(Output("processed_mask"), $"marks {voxels.Length:N0} {space.Unit}, but the run analysed {Manifest.Whole("voxels"):N0}");
        }

        float[] Map(string name) => LoadMap(Output(name), space, voxels);
        float[] good = Map("corrfit_mask"), strength = Map("maxcorr_map");
        float[] delay = Map(Manifest["outputs"].Has("maxtimerefined_map") ? "maxtimerefined_map" : "maxtime_map");
        Waveform probe = ReadProbe(Context, Manifest);
        float[][]? data = Input is null ? null : LoadFrames(Input, space, voxels, Input.FrameCount)[first..(first + scans)];
        float[][]? cleaned = data is null ? null : LoadCleaned(voxels);

        // As the analysis read them.
        data = data is null ? null : SlowSeries.Finite(Context, Input!, data, Manifest.Positive("tr"));
        return new ResultView(LagView.Describe(Manifest), space, voxels, scans, Manifest.Positive("tr"))
        {
            SkippedScans = first,
            Maps = LagView.Maps(Manifest, voxels.Length, member => good[member] != 0, member => delay[member], member => strength[member]),
            Probe = probe,
            Background = data is null ? null : Background.Of(data, Context.Loop()),
            Traces = data is null ? null : members => Traces(Gather.From(data, members), cleaned is null ? null : Gather.From(cleaned, members)),
        };
    }

    private static Traces Traces(float[][] data, float[][]? cleaned) => cleaned is null ? new Traces(data, null)
        : Gather.Levelled(data, [.. data.Zip(cleaned, (before, after) => before.Zip(after, (value, rest) => value - rest).ToArray())]);

    public static Waveform ReadProbe(AnalysisContext context, JsonRecord manifest)
    {
        string name = manifest["outputs"].File("lagtcgenerator_timeseries");
        Dataset dataset = SeriesFile.Open(context, name, new TableUse { IsRecording = true });
        dataset.RefuseMissing();
        Sidecar sidecar = context.Protected(Sidecar.Of(dataset));
        if (SeriesFile.Series(dataset.Table!) is [{ Length: > 1 } values] && sidecar.SamplingFrequency is { Hertz: > 0 and var rate }
            && sidecar.StartTime?.Seconds - (manifest.OptionalNumber("start_time") ?? 0) is <= 0 and { } start && start + (values.Length / rate) > 0)
        {
            return new Waveform(values, rate, start);
        }

        throw new DatasetException(name, "is not the probe of this run, or its sidecar, which gives the times, is missing");
    }

    private float[][]? LoadCleaned(int[] voxels)
    {
        string? reason = !Manifest["outputs"].Has("lfofilterCleaned_bold") ? "the run wrote no cleaned data"
            : Manifest["settings"].Has("denoisesourcefile") || Manifest["settings"].Is("preservefiltering") ? "what the run cleaned was not the input as it is"
            : null;
        if (reason is not null)
        {
            Lack($"the page shows no fit, since {reason}. A page made with {Setting.Named("report")} shows it.");
            return null;
        }

        return Optional(() => LoadFrames(AsWritten(Context.Open(Output("lfofilterCleaned_bold"))), space, voxels, scans), "the page shows no fit.");
    }
}
