using PfmSharp.IO.Bids;
using PfmSharp.IO.Names;
using PfmSharp.IO.Writing;

namespace PfmSharp.IO;

/// <summary>A NIfTI, AFNI, GIFTI, CIFTI or text dataset in memory, which also writes results to the same voxels, vertices or columns.</summary>
public sealed class LoadedDataset
{
    private readonly OutputTemplate template;
    private readonly string[] files;

    private LoadedDataset(Dataset dataset, Dataset? mask, Workers workers)
    {
        int[]? inside = mask is null ? null : Alignment.LoadMask(mask, dataset.Space, workers);
        var sidecar = Sidecar.Of(dataset);
        var tr = RepetitionTime.Decide(dataset, sidecar, given: null, flag: "");
        var clock = tr.Seconds is { } seconds ? RunClock.Of(dataset, sidecar, seconds) : null;
        (Tr, StartTime) = (tr.Seconds, clock?.Start ?? 0);
        Frames = dataset.Load(inside, workers);
        Indices = Array.AsReadOnly(inside ?? Selector.All(dataset.Space.Count));
        Warnings = [.. dataset.Header.Warnings, .. tr.Doubts, .. clock?.Doubts ?? []];
        template = new OutputTemplate(dataset.Space, inside, Tr) { TimeOffset = StartTime, History = dataset.Header.History };
        files = [.. dataset.Header.Files, .. mask?.Header.Files ?? []];
    }

    /// <summary><c>Frames[t][i]</c> is series i at time t, scaled, with NaN and infinity as they are. The arrays are the caller's to change.</summary>
    public float[][] Frames { get; }

    /// <summary>Each series' place in the file, from 0 and ascending. On a grid, voxel (i, j, k) is at i + nx (j + ny k).</summary>
    public IReadOnlyList<int> Indices { get; }

    /// <summary>Seconds between frames: the BIDS sidecar's, else the header's. Null where neither has a plausible one.</summary>
    public double? Tr { get; }

    /// <summary>Seconds from the start of acquisition to frame 0, by the sidecar or the header, and the selector. 0 where there is no TR.</summary>
    public double StartTime { get; }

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
        return WithPublicErrors(() =>
            new LoadedDataset(Dataset.Open(name, cancellation), mask is null ? null : Dataset.Open(mask, cancellation), AllCores(cancellation)));
    }

    /// <summary>
    /// Writes float32 values for the same series, and 0 outside the mask. The file appears whole or not at all, and never replaces what was read.
    /// </summary>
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
            using var outputs =
                new OutputSet(overwrite, new Provenance(typeof(LoadedDataset).Assembly.GetName().Version!.ToString(3), "PfmSharp.IO"), cancellation);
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
}
