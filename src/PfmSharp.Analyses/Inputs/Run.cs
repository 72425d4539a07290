using PfmSharp.Analyses.Anatomy;
using PfmSharp.Core.Space;
using PfmSharp.IO;
using PfmSharp.IO.Bids;
using PfmSharp.IO.Names;
using PfmSharp.IO.Spaces;
using PfmSharp.IO.Writing;

namespace PfmSharp.Analyses.Inputs;

/// <summary>Which run to open.</summary>
internal sealed record RunRequest(string Input, string? Mask = null, string? Atlas = null, double? Tr = null)
{
    /// <summary>What gave <see cref="Tr"/>, for messages.</summary>
    public string TrSetting { get; init; } = Setting.Named("TR");
}

/// <summary>
/// A run whose header, TR, mask and atlas have been read and checked. Its <see cref="Count"/> series are the mask's voxels in storage order,
/// or the regions of the atlas, and every array that it loads or writes has that order.
/// </summary>
internal sealed class Run
{
    private readonly AnalysisContext context;
    private readonly int[]? masked;
    private readonly Regions? regions;

    private Run(AnalysisContext context, RunRequest request)
    {
        (this.context, Request) = (context, request);
        Dataset = context.Open(request.Input);
        CheckIsSeries(Dataset);
        Sidecar = ReadSidecar(Dataset);
        masked = request.Mask is null ? null : Alignment.LoadMask(OpenMap(request.Mask), Dataset.Space, context.Workers);
        if (request.Atlas is { } atlas)
        {
            regions = new Regions(Atlas.Read(context, atlas, Dataset.Space, Dataset.Name.Path), masked, context);
        }

        (Tr, string origin) = DecideTr();
        Clock = RunClock.Of(Dataset, Sidecar, Tr);
        Clock = regions is null ? Clock : Clock.WithoutSlices();
        WarnOfTimeAxis();
        context.Note("input", $"{request.Input}: {Dataset.Space.Describe()}; {FrameCount} scans, TR {Numbers.Brief(Tr)} s from {origin}");
        context.Report(Diagnostic.Note("start-time", $"the first scan is at {Numbers.Brief(Clock.Start)} s {Clock.Origin}") with { IsRoutine = Clock.Source is null });
        if (Dataset.Table is { MissingCells: > 0 } table)
        {
            context.Warn("missing-cells", $"{request.Input}: {table.DescribeMissing()}", count: table.MissingCells);
        }
    }

    public RunRequest Request { get; }

    public Dataset Dataset { get; }

    public Sidecar Sidecar { get; }

    /// <summary>In seconds.</summary>
    public double Tr { get; }

    /// <summary>When each scan was taken. Onsets, time columns, stimuli and recordings are all on this clock.</summary>
    public RunClock Clock { get; }

    public int FrameCount => Dataset.FrameCount;

    /// <summary>The series to analyse.</summary>
    public int Count => regions?.Labels.Length ?? masked?.Length ?? Space.Count;

    /// <summary>The space of the outputs: the input's, or a table of regions.</summary>
    public Space Space => regions?.Space ?? Dataset.Space;

    /// <summary>The grid, with dimensions, voxel sizes and coordinates; null for surfaces, tables and regions.</summary>
    public VolumeSpace? Grid => Space as VolumeSpace;

    /// <summary>The grid for work on neighbours. Null where places have none, which includes a table that AFNI has stored as a line of voxels.</summary>
    public VoxelGrid? Neighbours => Grid is { IsLine: false } grid
        ? new VoxelGrid(grid.Nx, grid.Ny, grid.Nz, grid.VoxelSize.X, grid.VoxelSize.Y, grid.VoxelSize.Z)
        : null;

    /// <summary>Whether each series is a region's, as in a table.</summary>
    public bool HasRegions => Space is TableSpace or CiftiSpace { IsParcels: true } || (Space is VolumeSpace && Neighbours is null);

    /// <summary>Where the series are the means of an atlas, the name that it gives each, if any; otherwise none.</summary>
    public string?[] RegionNames => regions?.Names ?? [];

    /// <summary>For each series its index in <see cref="Space"/>, ascending.</summary>
    public int[] Voxels => field ??= Masked ?? Selector.All(Count);

    /// <summary>For prefixes made from the input's name, which keep its format: no folder, no selectors, and .tsv for regions.</summary>
    public string FileName => regions is null ? Dataset.Name.FileName : Extensions.Stem(Dataset.Name.FileName) + regions.Space.Extension;

    /// <summary>What outputs take from this run.</summary>
    public OutputTemplate Template => new(Space, Masked, Tr)
    {
        TimeOffset = Clock.Start,
        History = Dataset.Header.History,
        TextExtension = Dataset.Table is not null && Path.GetExtension(FileName) is { Length: > 1 } extension ? extension : null,
    };

    private int[]? Masked => regions is null ? masked : null;

    private int[]? Loaded => regions?.Voxels ?? masked;

    public static Run Open(AnalysisContext context, RunRequest request) => new(context, request);

    /// <summary>What it takes to read and hold so many datasets like this one.</summary>
    public Cost CostOfCopies(double copies) => new(
        copies * (Loaded?.Length ?? Dataset.Space.Count) * FrameCount * sizeof(float),
        copies * Dataset.Space.Count * FrameCount * Cost.SecondsPerStoredValue);

    /// <summary>The time that it takes to write the series among some outputs.</summary>
    public Cost CostOfWriting(IEnumerable<Results.Output> outputs) =>
        new(0, outputs.Count(output => output.IsTimeSeries) * Cost.SecondsPerStoredValue * Space.Count * FrameCount);

    /// <summary>The values: <c>frames[t][i]</c> is series i at scan t, with NaN and infinity as they are.</summary>
    public float[][] Load() => Averaged(Dataset, Dataset.Load(Loaded, context.Workers));

    /// <summary>One value for each series from a one-volume dataset on the run's grid. <paramref name="role"/> names it in messages.</summary>
    public float[] LoadMap(string name, string role)
    {
        Dataset dataset = OpenMap(name);
        if (regions is not null && Alignment.IsList(dataset, Space))
        {
            return Alignment.LoadMap(dataset, role, Space, null, context.Workers);
        }

        float[] map = Alignment.LoadMap(dataset, role, Dataset.Space, Loaded, context.Workers);
        return regions?.CommonValues(name, map) ?? map;
    }

    /// <summary>An atlas for the places of <see cref="Space"/>; null for none.</summary>
    public Atlas? ReadAtlas(string? name) => name switch
    {
        null => null,
        _ when regions is null => Atlas.Read(context, name, Space, Dataset.Name.Path),
        _ => new Atlas(name, Array.ConvertAll(LoadMap(name, "atlas"), label => float.IsFinite(label) ? (int)MathF.Round(label) : 0), new Dictionary<int, string>()),
    };

    /// <summary>A dataset on the run's grid with any number of frames, such as kernels. One with another TR is refused.</summary>
    public float[][] LoadFrames(Dataset dataset, string role)
    {
        CheckTr(dataset, role);
        return Averaged(dataset, Alignment.LoadFrames(dataset, role, Dataset.Space, Loaded, context.Workers));
    }

    /// <summary>A dataset with the run's grid, TR and number of scans, such as a further echo.</summary>
    public float[][] LoadSeries(Dataset dataset, string role)
    {
        CheckSeries(dataset, role);
        return LoadFrames(dataset, role);
    }

    /// <summary>Refuses now, from its header, what <see cref="LoadSeries"/> would refuse.</summary>
    public void CheckSeries(Dataset dataset, string role)
    {
        if (dataset.FrameCount != FrameCount)
        {
            throw new DatasetException(dataset.Name.Text, $"the {role} has {dataset.FrameCount} time points, but the input has {FrameCount}");
        }

        CheckTr(dataset, role);
        Alignment.Match(dataset, role, Dataset.Space);
    }

    /// <summary>The sidecars of this or another dataset, for its <see cref="Sidecar.EchoTime"/>.</summary>
    public Sidecar ReadSidecar(Dataset dataset) => context.Protected(Sidecar.Of(dataset));

    private static void CheckIsSeries(Dataset dataset)
    {
        string? fault = dataset switch
        {
            { Header.IsNotTimeSeries: true } => $"this {dataset.Header.Format} file is not a time series",
            { FrameCount: < 2 } => "has only one time point, and a run needs a series of them",
            { FrameCount: > Limits.Frames } => $"has {dataset.FrameCount} time points; the limit is {Limits.Frames}",
            _ => null,
        };
        if (fault is not null)
        {
            throw new DatasetException(dataset.Name.Text, fault);
        }
    }

    private Dataset OpenMap(string name) => context.OpenMap(name, Dataset.Space);

    private (double Seconds, string Origin) DecideTr()
    {
        var tr = RepetitionTime.Decide(Dataset, Sidecar, Request.Tr, Request.TrSetting);
        if (tr is not { Seconds: { } seconds, Origin: { } origin })
        {
            string why = tr.Doubts.Count > 0 ? string.Join(", and ", tr.Doubts) : "text has no TR";
            throw new DatasetException(Request.Input, $"{why}; give the TR in seconds with {Request.TrSetting}");
        }

        foreach (string doubt in tr.Doubts)
        {
            context.Warn("doubtful-tr", $"{Request.Input}: {doubt}");
        }

        return (seconds, origin);
    }

    private void CheckTr(Dataset dataset, string role)
    {
        if (dataset.Header.Tr is not (<= Limits.PlausibleTr and { } tr) || dataset.Header.TrMayBeUnset || RepetitionTime.Agree(tr, Tr))
        {
            return;
        }

        // Where the run's own header was overruled, its companions may well have the same fault.
        bool sameFault = RepetitionTime.Agree(tr, Dataset.Header.Tr ?? Tr);
        if (!sameFault && !(ReadSidecar(dataset).RepetitionTime is { } listed && RepetitionTime.Agree(listed.Seconds, Tr)))
        {
            throw new DatasetException(dataset.Name.Text, $"the {role} has a TR of {Numbers.Brief(tr)} s, but the input has {Numbers.Brief(Tr)} s");
        }
    }

    private void WarnOfTimeAxis()
    {
        string name = Dataset.Name.Text;
        foreach (string doubt in Clock.Doubts)
        {
            context.Warn("doubtful-clock", $"{name}: {doubt}");
        }

        if (!Clock.IsEven)
        {
            context.Warn("gaps", $"{name}: the chosen volumes are not consecutive, but are analysed as if they were {Numbers.Brief(Tr)} s apart");
        }

        // AFNI's programs, 3dPFM among them, put time along the rows.
        if (Dataset.Space is TableSpace { SeriesInRows: false, Names.Count: 0 } table && !Dataset.Name.Transposed && table.Series > FrameCount)
        {
            string text = $"{name}: read as {table.Series} series of {FrameCount} scans, one per column";
            context.Warn("wide-table", text, "if time runs along its rows, add ' to the name");
        }
    }

    private float[][] Averaged(Dataset dataset, float[][] frames) => regions?.Means(dataset.Name.Text, frames, context) ?? frames;
}
