using PfmSharp.Analyses.Inputs;
using PfmSharp.Analyses.Saved;
using PfmSharp.Analyses.Views;
using PfmSharp.IO;
using PfmSharp.IO.Names;
using PfmSharp.IO.Spaces;
using PfmSharp.IO.Writing;

namespace PfmSharp.Analyses.Deconvolve;

/// <summary>The files of plain <c>pfm</c>. It needs beta; the data are the input, or else fitts plus resid.</summary>
internal sealed class SavedPfm : SavedResult
{
    private readonly Dictionary<string, Dataset?> kept = [];
    private readonly Dataset beta;
    private readonly Run? run;

    public SavedPfm(SavedSource source)
        : base(source)
    {
        if (!Manifest["outputs"].Has("beta"))
        {
            throw new DatasetException(Manifest.Path, $"its run had {Setting.Named("beta")} NULL, and a page needs the events");
        }

        SeriesInRows = HasSeriesInRows(Inputs()[0]);
        beta = AsWritten(Open("beta"));
        Run OpenInput() => OpenRun(Inputs()[0], beta.Space.Count, beta.FrameCount);
        bool canRebuildData = MovedInput is null && Kept("fitts") is not null && Kept("resid") is not null;
        run = canRebuildData ? Optional(OpenInput, "the page shows fitts plus resid as the data.") : OptionalInput(OpenInput);
    }

    public override Dataset? Input => run?.Dataset;

    private Space Space => run?.Space ?? beta.Space;

    /// <summary>Beta and its t are read in turn, and then kept sparse.</summary>
    protected override double Bytes
    {
        get
        {
            string[] dense = run is null ? ["beta", "fitts", "betafitts", "resid"] : ["beta", "fitts", "betafitts"];
            return BytesFor(run, run?.Count ?? Analysed().Length, beta.FrameCount, copies: dense.Count(Manifest["outputs"].Has));
        }
    }

    protected override ResultView Load()
    {
        int[] voxels = run?.Voxels ?? Analysed();
        int scans = beta.FrameCount;
        float[][]? Frames(string name) => Kept(name) is { } dataset ? LoadFrames(AsWritten(dataset), Space, voxels, scans) : null;

        Activity? t = Frames("Tstats_beta") is { } statistics ? new(scans, voxels.Length, Activity.Sparse(statistics)) : null;
        var activity = new Activity(scans, voxels.Length, Activity.Sparse(LoadFrames(beta, Space, voxels, scans))) { Statistic = t };
        float[][]? whole = Frames("fitts"), ofEvents = Frames("betafitts");
        float[][]? data = run?.Load() ?? (whole is null ? null : Added(Frames("resid"), whole));
        float[][]? fit = whole ?? ofEvents;
        if (fit is null)
        {
            Lack($"the page shows no fit, since neither fitts nor betafitts is among the run's files. {Setting.Named("outALL")} writes both.");
        }

        Account account = Account.Of(Method, Manifest) with { Notes = Notes(showsEventsAlone: whole is null && fit is not null) };
        return new ResultView(account, Space, voxels, scans, Manifest.Positive("tr"))
        {
            Maps = [MapView.OfCounts(activity.Counts())],
            Activity = activity,
            Background = data is null ? null : Background.Of(data, Context.Loop()),
            Traces = members => (data is null ? null : Gather.From(data, members), fit is null ? null : Gather.From(fit, members)) switch
            {
                ({ } series, { } part) when whole is null => Gather.Levelled(series, part),
                (var series, { } fitted) when whole is not null && ofEvents is not null =>
                    Traces.Split(series, fitted, Gather.From(ofEvents, members)),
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

    private List<string> Notes(bool showsEventsAlone)
    {
        var notes = new List<string>();
        if (!Manifest.Has("diagnostics"))
        {
            notes.Add("The version of plain pfm that made this result kept no record of its warnings, so the page cannot list them.");
        }

        if (showsEventsAlone)
        {
            notes.Add("The fit is betafitts, the events' part alone, at the level of the data.");
        }

        return notes;
    }

    /// <summary>An output that is still this command's. Its name is the user's choice, so a later run may have taken it.</summary>
    private Dataset Open(string output)
    {
        Dataset dataset = Context.Open(Output(output));
        if (Provenance.Of(dataset) is not { } made || AsInHistory(made.CommandLine) != AsInHistory(Manifest.Text("command")))
        {
            throw new DatasetException(dataset.Name.Text, $"was written by another command than {Manifest.Path}");
        }

        return dataset;
    }

    // A history is one line, in which AFNI's format has '*' for '~'.
    private static string AsInHistory(string command) => InertText.OneLine(command).Replace('~', '*');

    private Dataset? Kept(string output)
    {
        if (!kept.TryGetValue(output, out Dataset? dataset))
        {
            dataset = Manifest["outputs"].Has(output) ? Optional(() => Open(output), $"the page does without {output}.") : null;
            kept[output] = dataset;
        }

        return dataset;
    }

    /// <summary>Without the mask: a fitted voxel has a lambda, and a constant one a mean.</summary>
    private int[] Analysed()
    {
        if (Space is TableSpace || Kept("mean") is not { } mean || Kept("lambda") is not { } lambda)
        {
            return Selector.All(Space.Count);
        }

        int[] marked = Marked(LoadMap(mean.Name.Text, Space), LoadMap(lambda.Name.Text, Space));
        return marked.Length > 0 ? marked : Selector.All(Space.Count);
    }
}
