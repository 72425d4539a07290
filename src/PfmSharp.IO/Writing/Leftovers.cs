using System.Diagnostics;

namespace PfmSharp.IO.Writing;

/// <summary>Names <see cref="TemporaryFiles"/> after their machine and process, and removes those whose process was killed.</summary>
internal static class Leftovers
{
    private const string Start = ".pfm-", End = ".tmp";

    /// <summary>Locks may not reach across a cluster, so another machine's files must also have lain untouched for longer than any write takes.</summary>
    private static readonly TimeSpan Stale = TimeSpan.FromDays(1);

    private static string Machine => field ??= Digest(Environment.MachineName);

    /// <summary>MACHINE-PROCESS-RANDOM.</summary>
    public static string NewOwner() => string.Join('-', Machine, Environment.ProcessId.ToString("x", null), Random.Shared.Next().ToString("x", null));

    public static string LockName(string folder, string owner) => Path.Join(folder, Start + owner + End);

    public static string FileName(string folder, string owner, int number) => LockName(folder, owner + "." + number.ToString("d", null));

    /// <summary>It never fails: a folder that cannot be cleared can still be written to.</summary>
    public static void Clear(string folder) => TemporaryFiles.Quietly(() =>
    {
        if (Directory.GetFiles(folder, Start + "*" + End) is { Length: > 0 } files)
        {
            ClearDead(folder, files);
        }
    });

    private static void ClearDead(string folder, string[] files)
    {
        foreach (var owned in files.GroupBy(path => Path.GetFileName(path)[Start.Length..].Split('.')[0]))
        {
            if (HasEnded(owned.Key, owned) && !IsLocked(LockName(folder, owned.Key)))
            {
                owned.ToList().ForEach(path => TemporaryFiles.Quietly(() => File.Delete(path)));
            }
        }
    }

    private static bool HasEnded(string owner, IEnumerable<string> files)
    {
        if (owner.Split('-') is [string machine, string process, _] && machine == Machine
            && int.TryParse(process, System.Globalization.NumberStyles.HexNumber, null, out int id))
        {
            return !IsRunning(id);
        }

        return files.All(path => DateTime.UtcNow - File.GetLastWriteTimeUtc(path) > Stale);
    }

    private static bool IsRunning(int id)
    {
        try
        {
            using var process = Process.GetProcessById(id);
            return true;
        }
        catch (ArgumentException)
        {
            return false;
        }
    }

    /// <summary>A process in a container has a number that means nothing here, but its lock holds.</summary>
    private static bool IsLocked(string path)
    {
        try
        {
            using var file = new FileStream(path, FileMode.Open, FileAccess.Write, FileShare.None, 0);
            return false;
        }
        catch (Exception error) when (FileErrors.IsSystemFailure(error))
        {
            return error is not FileNotFoundException;
        }
    }

    // FNV-1a. A string's own hash differs from process to process.
    private static string Digest(string text)
    {
        uint hash = 2166136261;
        foreach (char letter in text)
        {
            hash = (hash ^ letter) * 16777619;
        }

        return hash.ToString("x", null);
    }
}
