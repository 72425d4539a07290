using PfmSharp.Cli.Datasets;
using PfmSharp.Cli.Report.Results;
using PfmSharp.IO;
using PfmSharp.IO.Names;
using PfmSharp.IO.Spaces;

namespace PfmSharp.Cli.Report.Saved;

/// <summary>The files of plain <c>pfm</c>. It needs beta; the data are the input, or else fitts plus resid.</summary>
internal sealed class SavedPfm : SavedRun
{
    private readonly Dictionary<string, Dataset?> kept = [];
    private readonly PfmHistory history;
    private readonly Dataset beta;
    private readonly Run? run;
    private readonly double tr;

    public SavedPfm(RunFiles files, string root, PfmHistory history)
        : base(files, root)
    {
        this.history = history;
        SeriesInRows = !history.Given.Has(RunFlags.Atlas) && HasSeriesInRows(Named(RunFlags.Input)!);
        beta = AsWritten(history.Open(files, "beta") ?? throw new DatasetException(history.Output.Name.Text, "its run had -beta NULL, and a page needs the events"));
        string? Named(CommandLine.Flag flag) => history.Given.Text(flag) is { } name ? From(history.Folder, name) : null;
        Run Open()
        {
            var opened = Run.Open(files, new RunRequest(GivenInput ?? Named(RunFlags.Input)!, Named(RunFlags.Mask), Named(RunFlags.Atlas), history.Given.Positive(RunFlags.Tr)));
            CheckShape(opened.Dataset.Name.Text, opened.Space, opened.FrameCount, beta.Space.Count, beta.FrameCount);
            return opened;
        }

        run = GivenInput is null && Kept("fitts") is not null && Kept("resid") is not null ? Optional(Open, "the page shows fitts plus resid as the data.") : OptionalInput(Open);
        string sidecar = beta.Name.Path + ".json";
        tr = run?.Tr ?? history.Given.Positive(RunFlags.Tr) ?? beta.Header.Tr ?? (File.Exists(sidecar) ? SavedRuns.Read(files, sidecar).Positive("RepetitionTime")
            : throw new DatasetException(beta.Name.Text, $"holds no TR, and the input that had it is missing; name that with {ReportFlags.Input}"));
    }

    public override Dataset? Input => run?.Dataset;

    private Space Space => run?.Space ?? beta.Space;

    public override ReportModel Load()
    {
        int[] voxels = run?.Voxels ?? Analysed();
        int scans = beta.FrameCount;
        float[][]? Frames(string name) => Kept(name) is { } dataset ? LoadFrames(AsWritten(dataset), Space, voxels, scans) : null;
        Activity activity = LoadEvents(voxels);
        float[][]? whole = Frames("fitts"), data = run?.Load() ?? (whole is null ? null : Added(Frames("resid"), whole)), fit = whole ?? Frames("betafitts");
        if (fit is null)
        {
            Lack("the page shows no fit, since neither fitts nor betafitts is among the run's files. -outALL writes both.");
        }

        Account account = PfmReport.Describe(history.Given, history.Command, history.Version, tr, []);
        List<string> notes = ["Plain pfm keeps no record of its warnings, so a page made afterwards cannot list them. One made with -report does."];
        notes.AddRange(whole is null && fit is not null ? ["The fit is betafitts, the events' part alone, at the level of the data."] : []);
        return new ReportModel(account with { Notes = notes }, Space, voxels, scans, tr)
        {
            Maps = [ReportMap.OfCounts(activity.Counts())],
            Activity = activity,
            Background = data is null ? null : Background.Of(data),
            Traces = members => (data is null ? null : Gather.From(data, members), fit is null ? null : Gather.From(fit, members)) switch
            {
                ({ } series, { } part) when whole is null => Gather.Levelled(series, part),
                var (series, fitted) => new Traces(series, fitted),
            },
        };
    }

    private static float[][]? Added(float[][]? frames, float[][] others)
    {
        foreach ((float[] frame, float[] other) in (frames ?? []).Zip(others))
        {
            for (int i = 0; i < frame.Length; i++)
            {
                frame[i] += other[i];
            }
        }

        return frames;
    }

    private Activity LoadEvents(int[] voxels)
    {
        float[][] frames = LoadFrames(beta, Space, voxels, beta.FrameCount);
        return new Activity(frames.Length, voxels.Length, (scan, frame) => frames[scan].CopyTo(frame), Files.Context.Loop());
    }

    private Dataset? Kept(string output) =>
        kept.TryGetValue(output, out Dataset? known) ? known : kept[output] = Optional(() => history.Open(Files, output), $"the page does without {output}.");

    /// <summary>Without the mask: a fitted voxel has a lambda, and a constant one a mean.</summary>
    private int[] Analysed() => Space is not TableSpace && (Kept("mean"), Kept("lambda")) is ({ } mean, { } lambda)
        && Marked(LoadMap(mean.Name.Text, Space), LoadMap(lambda.Name.Text, Space)) is { Length: > 0 } marked ? marked : Selector.All(Space.Count);
}
