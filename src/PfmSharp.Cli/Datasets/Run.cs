using PfmSharp.Cli.CommandLine;
using PfmSharp.Cli.Messages;
using PfmSharp.IO;
using PfmSharp.IO.Bids;
using PfmSharp.IO.Names;
using PfmSharp.IO.Spaces;
using PfmSharp.IO.Writing;

namespace PfmSharp.Cli.Datasets;

/// <summary>Which run to open.</summary>
internal sealed record RunRequest(string Input, string? Mask = null, string? Atlas = null, double? Tr = null)
{
    /// <summary>The option that sets the TR, for messages.</summary>
    public string TrFlag { get; init; } = RunFlags.Tr.Name;

    /// <summary>From <see cref="RunFlags"/>; <paramref name="input"/> stands in for -input.</summary>
    public static RunRequest From(Arguments arguments, string? input = null) => new(
        input ?? arguments.RequiredText(RunFlags.Input), arguments.Text(RunFlags.Mask), arguments.Text(RunFlags.Atlas), arguments.Positive(RunFlags.Tr));
}

/// <summary>
/// A run whose header, TR, mask and atlas have been read and checked. Its <see cref="Count"/> series are the mask's voxels in storage order,
/// or the regions of the atlas, and every array that it loads or writes has that order.
/// </summary>
internal sealed class Run
{
    private readonly RunFiles files;
    private readonly int[]? masked;
    private readonly Regions? regions;

    private Run(RunFiles files, RunRequest request)
    {
        this.files = files;
        Dataset = files.Open(request.Input);
        CheckIsSeries(Dataset);
        Sidecar = ReadSidecar(Dataset);
        masked = request.Mask is null ? null : Alignment.LoadMask(files.Open(request.Mask), Dataset.Space, files.Workers);
        regions = request.Atlas is null ? null
            : new Regions(request.Atlas, Alignment.LoadMap(files.Open(request.Atlas), "atlas", Dataset.Space, null, files.Workers), masked, Log);

        var tr = RepetitionTime.Decide(Dataset, Sidecar, request.Tr, request.TrFlag);
        string why = tr.Doubts.Count > 0 ? string.Join(", and ", tr.Doubts) : "text has no TR";
        Tr = tr.Seconds ?? throw new DatasetException(request.Input, $"{why}; give the TR in seconds with {request.TrFlag}");
        TrSource = tr.Source!;
        foreach (string doubt in tr.Doubts)
        {
            Log.Warn($"{request.Input}: {doubt}");
        }

        WarnOfTimeAxis();
        Log.Info($"{request.Input}: {Dataset.Space.Describe()}; {FrameCount} scans, TR {Numbers.Brief(Tr)} s from {tr.Origin}");
    }

    public Dataset Dataset { get; }

    public Sidecar Sidecar { get; }

    /// <summary>In seconds.</summary>
    public double Tr { get; }

    /// <summary>The flag, the sidecar's path, or "header".</summary>
    public string TrSource { get; }

    public int FrameCount => Dataset.FrameCount;

    /// <summary>The series to analyse.</summary>
    public int Count => regions?.Labels.Length ?? masked?.Length ?? Space.Count;

    /// <summary>The space of the outputs: the input's, or a table of regions.</summary>
    public Space Space => regions?.Space ?? Dataset.Space;

    /// <summary>The grid, with dimensions, voxel sizes and coordinates; null for surfaces, tables and regions.</summary>
    public VolumeSpace? Grid => Space as VolumeSpace;

    /// <summary>For each series its index in <see cref="Space"/>, ascending.</summary>
    public int[] Voxels => field ??= (regions is null ? masked : null) ?? Selector.All(Count);

    /// <summary>For prefixes made from the input's name, which keep its format: no folder, no selectors, and .tsv for regions.</summary>
    public string FileName => regions is null ? Dataset.Name.FileName : Extensions.Stem(Dataset.Name.FileName) + regions.Space.Extension;

    /// <summary>What outputs take from this run.</summary>
    public OutputTemplate Template => new(Space, regions is null ? masked : null, Tr)
    {
        TimeOffset = Dataset.Header.TimeOffset,
        History = Dataset.Header.History,
        TextExtension = Dataset.Table is not null && Path.GetExtension(FileName) is { Length: > 1 } extension ? extension : null,
    };

    private Log Log => files.Context.Log;

    private int[]? Loaded => regions?.Voxels ?? masked;

    public static Run Open(RunFiles files, RunRequest request) => new(files, request);

    /// <summary>
    /// The values: <c>frames[t][i]</c> is series i at scan t, with NaN and infinity as they are. First checks that they fit in memory together
    /// with what the caller will need.
    /// </summary>
    public float[][] Load(double extraBytesPerSeries = 0, double extraBytes = 0)
    {
        double own = (double)(Loaded?.Length ?? Dataset.Space.Count) * FrameCount * sizeof(float);
        MemoryCheck.Require(Dataset.Name.Text, own + (extraBytesPerSeries * Count) + extraBytes);
        return Averaged(Dataset, Dataset.Load(Loaded, files.Workers));
    }

    /// <summary>One value for each series from a one-volume dataset on the run's grid. <paramref name="role"/> names it in messages: "-idx_hrf dataset".</summary>
    public float[] LoadMap(string name, string role)
    {
        var dataset = files.Open(name);
        if (regions is not null && Alignment.IsList(dataset, Space))
        {
            return Alignment.LoadMap(dataset, role, Space, null, files.Workers);
        }

        float[] map = Alignment.LoadMap(dataset, role, Dataset.Space, Loaded, files.Workers);
        return regions?.CommonValues(name, map) ?? map;
    }

    /// <summary>A dataset on the run's grid with any number of frames, such as kernels. One with another TR is refused.</summary>
    public float[][] LoadFrames(string name, string role) => LoadFrames(files.Open(name), role);

    /// <inheritdoc cref="LoadFrames(string, string)"/>
    public float[][] LoadFrames(Dataset dataset, string role)
    {
        // Where the run's own header was overruled, its companions may well have the same fault.
        if (dataset.Header.Tr is <= Limits.PlausibleTr and { } tr && !RepetitionTime.Agree(tr, Tr) && !RepetitionTime.Agree(tr, Dataset.Header.Tr ?? Tr)
            && !(ReadSidecar(dataset).RepetitionTime is { } listed && RepetitionTime.Agree(listed.Seconds, Tr)))
        {
            throw new DatasetException(dataset.Name.Text, $"the {role} has a TR of {Numbers.Brief(tr)} s, but the input has {Numbers.Brief(Tr)} s");
        }

        return Averaged(dataset, Alignment.LoadFrames(dataset, role, Dataset.Space, Loaded, files.Workers));
    }

    /// <summary>A dataset with the run's grid, TR and number of scans, such as a further echo.</summary>
    public float[][] LoadSeries(Dataset dataset, string role) => dataset.FrameCount == FrameCount
        ? LoadFrames(dataset, role)
        : throw new DatasetException(dataset.Name.Text, $"the {role} has {dataset.FrameCount} time points, but the input has {FrameCount}");

    /// <summary>The sidecars of this or another dataset, for its <see cref="Sidecar.EchoTime"/>.</summary>
    public Sidecar ReadSidecar(Dataset dataset)
    {
        var sidecar = Sidecar.Of(dataset);
        foreach (string file in sidecar.Files)
        {
            files.Outputs.Protect(file);
        }

        return sidecar;
    }

    /// <summary>Checks now that the output can be written. Write it with <see cref="RunFiles.Write"/>.</summary>
    public PlannedDataset PlanOutput(string prefix, bool isTimeSeries) => files.Outputs.PlanDataset(prefix, Template, isTimeSeries);

    private static void CheckIsSeries(Dataset dataset)
    {
        dataset.RefuseMissing();
        string? fault = dataset.Header.IsNotTimeSeries ? $"this {dataset.Header.Format} file is not a time series"
            : dataset.FrameCount < 2 ? "has only one time point, and a run needs a series of them"
            : dataset.FrameCount > Limits.Frames ? $"has {dataset.FrameCount} time points; the limit is {Limits.Frames}"
            : null;
        if (fault is not null)
        {
            throw new DatasetException(dataset.Name.Text, fault);
        }
    }

    private void WarnOfTimeAxis()
    {
        if (Dataset.HasGaps)
        {
            Log.Warn($"{Dataset.Name.Text}: the chosen volumes are not consecutive, but are analysed as if they were {Numbers.Brief(Tr)} s apart");
        }

        // AFNI's programs, 3dPFM among them, put time along the rows.
        if (Dataset.Space is TableSpace { SeriesInRows: false, Names.Count: 0 } table && !Dataset.Name.Transposed && table.Series > FrameCount)
        {
            Log.Warn($"{Dataset.Name.Text}: read as {table.Series} series of {FrameCount} scans, one per column; if time runs along its rows, add ' to the name");
        }
    }

    private float[][] Averaged(Dataset dataset, float[][] frames) => regions?.Means(dataset.Name.Text, frames, Log) ?? frames;
}
