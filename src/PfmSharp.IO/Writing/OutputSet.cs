using System.Text;
using Microsoft.Win32.SafeHandles;

namespace PfmSharp.IO.Writing;

/// <summary>
/// The outputs of one run, all or none. Plan each before any work, write each, then commit. Until then only temporary files exist, and
/// disposing removes them.
/// </summary>
internal sealed class OutputSet(bool overwrite, Provenance provenance, CancellationToken cancellation) : IDisposable
{
    private const int LongestFileName = 255;

    private readonly TemporaryFiles temporaries = new();
    private readonly List<PlannedFile> files = [];
    private readonly List<SafeFileHandle> scratches = [];
    private readonly List<string> superseded = [];
    private readonly Dictionary<string, string> outputs = new(RealPath.Comparer);
    private readonly Dictionary<string, string> inputs = new(RealPath.Comparer);
    private readonly HashSet<string> writableFolders = [];
    private readonly Stack<string> madeFolders = [];
    private readonly HashSet<string> entries = new(RealPath.Comparer);

    public Provenance Provenance => provenance;

    public AfniHabits Habits { get; set; } = new();

    /// <summary>Marks a file that no output may replace, whether that output is planned before or after.</summary>
    public void Protect(string input)
    {
        foreach (string real in (string[])[RealPath.Entry(input), RealPath.Target(input)])
        {
            inputs[real] = input;
            if (outputs.TryGetValue(real, out string? output))
            {
                throw ReplacesInput(output, input);
            }
        }
    }

    /// <inheritdoc cref="TemporaryFiles.Adopt"/>
    public void Adopt(string path) => temporaries.Adopt(path);

    /// <summary>A hidden file beside the first output, open until this is disposed. Null if no output is planned.</summary>
    public SafeFileHandle? CreateScratch()
    {
        if (files.Count == 0)
        {
            return null;
        }

        string beside = files[0].Path;
        FileErrors.WhileWriting(beside, () => TemporaryFiles.Undisturbed(() => scratches.Add(File.OpenHandle(
            temporaries.NameBeside(beside), FileMode.CreateNew, FileAccess.ReadWrite, FileShare.Delete, FileOptions.DeleteOnClose))));
        return scratches[^1];
    }

    /// <summary>Plans a file under exactly this name.</summary>
    public PlannedFile PlanFile(string path)
    {
        FileErrors.WhileWriting(path, () =>
        {
            Claim(path);
            CheckWritable(path);
        });
        files.Add(new PlannedFile(path, temporaries, cancellation));
        return files[^1];
    }

    /// <summary>Plans a dataset in the format that its prefix chooses.</summary>
    /// <remarks>A .csv or .tsv table comes with a sidecar, unless the caller has its own.</remarks>
    public PlannedDataset PlanDataset(string prefix, OutputTemplate template, bool isTimeSeries, bool tableSidecar = true)
    {
        OutputName name = Habits.Name(prefix, template, isTimeSeries);
        string[] paths = name.Format == OutputFormat.Text && !tableSidecar ? [name.Paths[^1]] : name.Paths;
        var planned = Array.ConvertAll(paths, PlanFile);
        foreach (string rival in name.Rivals)
        {
            if (File.Exists(rival))
            {
                FileErrors.WhileWriting(rival, () => Claim(rival));
                superseded.Add(rival);
            }
        }

        return new PlannedDataset(name.Format, planned, template, isTimeSeries, provenance);
    }

    /// <summary>For planned files that will not be written: an earlier run's would pass for this one's, so they go when the others are replaced.</summary>
    public void Withdraw(IEnumerable<PlannedFile> unwritten) =>
        superseded.AddRange(unwritten.Select(file => file.Path).Where(path => overwrite && File.Exists(path)));

    /// <summary>Gives every written file its final name, and returns those names. If one rename fails, the others are undone.</summary>
    public IReadOnlyList<string> Commit()
    {
        cancellation.ThrowIfCancellationRequested();
        var written = files.FindAll(file => file.TemporaryPath is not null);
        if (written.Find(file => !file.IsComplete) is { } partial)
        {
            throw new InvalidOperationException($"{partial.Path} is incomplete.");
        }

        TemporaryFiles.Undisturbed(() => Rename(written));
        temporaries.Dispose();
        files.Clear();
        superseded.Clear();
        madeFolders.Clear();
        return written.ConvertAll(file => file.Path);
    }

    public void Dispose()
    {
        scratches.ForEach(scratch => scratch.Dispose());
        temporaries.Dispose();

        // One that another run has put files in stays.
        while (madeFolders.TryPop(out string? folder))
        {
            TemporaryFiles.Quietly(() => Directory.Delete(folder));
        }
    }

    private static DatasetException ReplacesInput(string output, string input) =>
        new(output, $"this output would replace {(output == input ? "an input of the run" : $"the input {input}")}; choose another name");

    private void Rename(List<PlannedFile> written)
    {
        var done = new List<(string Path, string? Backup)>();
        try
        {
            superseded.ForEach(path => FileErrors.WhileWriting(path, () => done.Add((path, SetAside(path)))));
            written.ForEach(file => FileErrors.WhileWriting(file.Path, () => done.Add((file.Path, Install(file)))));
        }
        catch (DatasetException)
        {
            done.ForEach(step => TemporaryFiles.Quietly(() => Undo(step.Path, step.Backup)));

            // An old file that could not be put back is its only copy.
            done.ForEach(step => temporaries.Spare(step.Backup));
            throw;
        }
    }

    private string SetAside(string path)
    {
        string backup = temporaries.NameBeside(path);
        File.Move(path, backup);
        return backup;
    }

    private static void Undo(string path, string? backup)
    {
        if (backup is null)
        {
            File.Delete(path);
        }
        else
        {
            File.Move(backup, path, overwrite: true);
        }
    }

    /// <summary>Returns where the old file now is, if there was one.</summary>
    private string? Install(PlannedFile file)
    {
        if (!Path.Exists(file.Path))
        {
            File.Move(file.TemporaryPath!, file.Path);
            return null;
        }

        if (!overwrite)
        {
            throw new DatasetException(file.Path, "was made by another program while this run worked; it is kept, and nothing was written");
        }

        // The final name holds the old file or the new one at every moment.
        string backup = temporaries.NameBeside(file.Path);
        try
        {
            File.Replace(file.TemporaryPath!, file.Path, backup);
        }
        catch (Exception error) when (FileErrors.IsSystemFailure(error) && !File.Exists(file.Path))
        {
            temporaries.Spare(backup);
            throw;
        }

        return backup;
    }

    private void Claim(string path)
    {
        if (path.Contains('\0') || Path.GetFileName(path) is "" or "." or ".." || Directory.Exists(path))
        {
            throw new DatasetException(path, "is a folder, not a name for an output file");
        }

        if (Encoding.UTF8.GetByteCount(Path.GetFileName(path)) > LongestFileName)
        {
            throw new PathTooLongException();
        }

        foreach (string real in (string[])[RealPath.Entry(path), RealPath.Target(path)])
        {
            outputs[real] = inputs.TryGetValue(real, out string? input) ? throw ReplacesInput(path, input) : path;
        }

        if (!entries.Add(RealPath.Entry(path)))
        {
            throw new DatasetException(path, "two outputs have this name");
        }

        if (!overwrite && Path.Exists(path))
        {
            throw new DatasetException(path, "already exists; choose another name") { OrGive = "overwrite" };
        }
    }

    private void MakeFolder(string folder)
    {
        if (folder.Length > 0 && !Directory.Exists(folder))
        {
            MakeFolder(File.Exists(folder) ? throw new DatasetException(folder, "is a file, so outputs cannot be written into it") : Path.GetDirectoryName(folder) ?? "");
            Directory.CreateDirectory(folder);
            madeFolders.Push(folder);
        }
    }

    private void CheckWritable(string path)
    {
        if (new FileInfo(path) is { Exists: true, LinkTarget: null, IsReadOnly: true })
        {
            throw new DatasetException(path, "cannot be written: the existing file is read-only");
        }

        string folder = Path.GetDirectoryName(path) is { Length: > 0 } given ? given : ".";
        MakeFolder(folder);

        if (writableFolders.Add(folder))
        {
            Leftovers.Clear(folder);

            // Only a trial tells: permissions say nothing of read-only mounts, quotas or access lists.
            using var trials = new TemporaryFiles();
            using FileStream trial = trials.CreateBeside(path);
            trial.WriteByte(0);
        }
    }
}
