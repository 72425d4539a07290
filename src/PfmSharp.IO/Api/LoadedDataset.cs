using PfmSharp.IO.Bids;
using PfmSharp.IO.Names;
using PfmSharp.IO.Writing;

namespace PfmSharp.IO;

/// <summary>A NIfTI, AFNI, GIFTI, CIFTI or text dataset in memory, which also writes results to the same voxels, vertices or columns.</summary>
public sealed class LoadedDataset
{
    /// <summary>Relative. Headers hold float32, and people type three or four digits.</summary>
    private const double TrTolerance = 1e-4;

    private readonly OutputTemplate template;
    private readonly string[] files;

    private LoadedDataset(Dataset dataset, Dataset? mask, Workers workers)
    {
        List<string> warnings = [.. dataset.Header.Warnings];
        int[]? inside = mask is null ? null : Inside(mask, dataset, workers);
        Tr = DecideTr(dataset, warnings);
        Frames = dataset.Load(inside, workers);
        Indices = Array.AsReadOnly(inside ?? Selector.All(dataset.Space.Count));
        Warnings = warnings;
        template = new OutputTemplate(dataset.Space, inside, Tr) { TimeOffset = dataset.Header.TimeOffset, History = dataset.Header.History };
        files = [.. dataset.Header.Files, .. mask?.Header.Files ?? []];
    }

    /// <summary><c>Frames[t][i]</c> is series i at time t, scaled, with NaN and infinity as they are. The arrays are the caller's to change.</summary>
    public float[][] Frames { get; }

    /// <summary>Each series' place in the file, from 0 and ascending. On a grid, voxel (i, j, k) is at i + nx (j + ny k).</summary>
    public IReadOnlyList<int> Indices { get; }

    /// <summary>Seconds between frames: the BIDS sidecar's, else the header's. Null where neither has a plausible one.</summary>
    public double? Tr { get; }

    /// <summary>Doubts about the file that a user should see.</summary>
    public IReadOnlyList<string> Warnings { get; }

    /// <summary>Reads a dataset.</summary>
    /// <param name="name">As <c>pfm -input</c> takes it, with any selectors: <c>run.nii.gz[4..$]</c>.</param>
    /// <param name="mask">One volume on the same grid or surface. Only the places where it is not 0 are read; null reads all.</param>
    /// <param name="cancellation">Stops the work with an <see cref="OperationCanceledException"/>.</param>
    /// <exception cref="IOException">A file is absent or damaged, or the mask does not fit. The message names the file and the cause.</exception>
    public static LoadedDataset Read(string name, string? mask = null, CancellationToken cancellation = default)
    {
        ArgumentException.ThrowIfNullOrEmpty(name);
        return WithPublicErrors(() => new LoadedDataset(Open(name, cancellation), mask is null ? null : Open(mask, cancellation), AllCores(cancellation)));
    }

    /// <summary>Writes float32 values for the same series, and 0 outside the mask. The file appears whole or not at all, and never replaces what was read.</summary>
    /// <param name="prefix">Its extension chooses the format, as with the outputs of <c>pfm</c>.</param>
    /// <param name="frames">Finite values, ordered as <see cref="Frames"/>. One frame is a map, and more are a time series at <see cref="Tr"/>.</param>
    /// <param name="overwrite">Whether an existing file may be replaced.</param>
    /// <param name="cancellation">Stops the work with an <see cref="OperationCanceledException"/>.</param>
    /// <returns>The name by which to read it.</returns>
    /// <exception cref="IOException">The file exists or cannot be written.</exception>
    public string Write(string prefix, float[][] frames, bool overwrite = false, CancellationToken cancellation = default)
    {
        ArgumentException.ThrowIfNullOrEmpty(prefix);
        ArgumentNullException.ThrowIfNull(frames);
        if (frames.Length == 0 || Array.Exists(frames, frame => frame?.Length != Indices.Count))
        {
            throw new ArgumentException($"At least one frame is needed, and each has {Indices.Count} values.", nameof(frames));
        }

        return WithPublicErrors(() =>
        {
            using var outputs = new OutputSet(overwrite, new Provenance(typeof(LoadedDataset).Assembly.GetName().Version!.ToString(3), "PfmSharp.IO"), cancellation);
            Array.ForEach(files, outputs.Protect);
            PlannedDataset output = outputs.PlanDataset(prefix, template, isTimeSeries: frames.Length > 1);
            if (!output.Write(OutputContent.Frames(frames), AllCores(cancellation)))
            {
                throw new ArgumentException("The frames hold NaN or infinity.", nameof(frames));
            }

            outputs.Commit();
            return output.Path;
        });
    }

    private static Workers AllCores(CancellationToken cancellation) => new(Environment.ProcessorCount, cancellation);

    private static T WithPublicErrors<T>(Func<T> work)
    {
        try
        {
            return work();
        }
        catch (DatasetException error)
        {
            throw new IOException(error.Message, error);
        }
    }

    // A 0 in place of n/a would pass for a signal.
    private static Dataset Open(string name, CancellationToken cancellation) => Dataset.Open(name, cancellation) switch
    {
        { Table.MissingCells: > 0 } => throw new DatasetException(name, "has cells with n/a; choose columns or rows that have none"),
        var dataset => dataset,
    };

    private static int[] Inside(Dataset mask, Dataset dataset, Workers workers)
    {
        if (mask.FrameCount != 1 || !dataset.Space.Matches(mask.Space, out Func<int, int>? toMask))
        {
            throw new DatasetException(mask.Name.Text, $"a mask is one volume with the dataset's {dataset.Space.Describe()}; this is {mask.FrameCount} with {mask.Space.Describe()}");
        }

        float[] map = mask.Load(null, workers)[0];
        int[] inside = Array.FindAll(Selector.All(map.Length), index => map[toMask?.Invoke(index) ?? index] is not (0 or float.NaN));
        return inside.Length > 0 ? inside : throw new DatasetException(mask.Name.Text, "the mask is empty");
    }

    private static double? DecideTr(Dataset dataset, List<string> warnings)
    {
        static double? Plausible(double? seconds) => seconds is > 0 and <= Limits.PlausibleTr ? seconds : null;

        // Scans with VolumeTiming may be unevenly spaced, whatever the header says.
        var sidecar = Sidecar.Of(dataset);
        double? header = dataset.Header.Tr, tr = Plausible(sidecar.RepetitionTime?.Seconds) ?? (sidecar.VolumeTimingFile is null ? Plausible(header) : null);
        if (header is { } stored && dataset.FrameCount > 1 && (tr is null || Math.Abs(tr.Value - stored) > TrTolerance * stored))
        {
            warnings.Add($"the TR of {Numbers.Brief(stored)} s in its header is not used: it is implausible, or a sidecar disputes it");
        }

        return tr;
    }
}
