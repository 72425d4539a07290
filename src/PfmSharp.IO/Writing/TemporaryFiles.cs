namespace PfmSharp.IO.Writing;

/// <summary>
/// The hidden files of one set of outputs. In each folder they are <c>.pfm-OWNER.N.tmp</c>, beside a locked <c>.pfm-OWNER.tmp</c> by which
/// <see cref="Leftovers"/> tells that their process is alive. Disposing removes them all.
/// </summary>
internal sealed class TemporaryFiles : IDisposable
{
    /// <summary>Held while any file appears or is renamed, so that a forced end finds none half way.</summary>
    private static readonly Lock Gate = new();

    private static readonly List<TemporaryFiles> Live = [];

    private readonly string owner = Leftovers.NewOwner();
    private readonly Dictionary<string, FileStream> locks = [];
    private readonly List<string> paths = [];

    public TemporaryFiles() => Undisturbed(() => Live.Add(this));

    /// <summary>For a process that must end now. It waits for any renaming, and from then on no thread can make or rename a file.</summary>
    public static void AbandonAll()
    {
        Gate.Enter();
        Array.ForEach([.. Live], files => files.Dispose());
    }

    /// <summary>Does a step that <see cref="AbandonAll"/> must not cut short.</summary>
    public static void Undisturbed(Action step)
    {
        lock (Gate)
        {
            step();
        }
    }

    /// <summary>Cleaning up must go on to the other files, and must not hide the failure that led to it.</summary>
    public static void Quietly(Action step)
    {
        try
        {
            step();
        }
        catch (Exception error) when (FileErrors.IsSystemFailure(error))
        {
        }
    }

    /// <summary>A name that no other run picks, in the folder of <paramref name="path"/>.</summary>
    public string NameBeside(string path)
    {
        string folder = Path.GetDirectoryName(path) ?? "";
        lock (Gate)
        {
            if (!locks.ContainsKey(folder))
            {
                locks[folder] = new FileStream(Leftovers.LockName(folder, owner), FileMode.CreateNew, FileAccess.Write, FileShare.None, 0);
                paths.Add(locks[folder].Name);
            }

            paths.Add(Leftovers.FileName(folder, owner, paths.Count));
            return paths[^1];
        }
    }

    public FileStream CreateBeside(string path)
    {
        lock (Gate)
        {
            // Windows deletes an open file only if that was allowed here.
            return new FileStream(NameBeside(path), FileMode.CreateNew, FileAccess.Write, FileShare.Read | FileShare.Delete, bufferSize: 0);
        }
    }

    /// <summary>Makes a file or a folder go with the others.</summary>
    public void Adopt(string path) => Undisturbed(() => paths.Add(path));

    /// <summary>Leaves a file where it is.</summary>
    public void Spare(string? path) => Undisturbed(() => paths.RemoveAll(own => own == path));

    public void Dispose() => Undisturbed(() =>
    {
        foreach (FileStream held in locks.Values)
        {
            held.Dispose();
        }

        // Backwards, so that each lock outlasts its files.
        paths.Reverse();
        paths.ForEach(path => Quietly(() => Delete(path)));
        paths.Clear();
        locks.Clear();
        Live.Remove(this);
    });

    private static void Delete(string path)
    {
        if (Directory.Exists(path))
        {
            Directory.Delete(path, recursive: true);
        }
        else
        {
            File.Delete(path);
        }
    }
}
