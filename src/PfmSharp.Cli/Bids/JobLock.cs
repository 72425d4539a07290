using PfmSharp.IO;

namespace PfmSharp.Cli.Bids;

/// <summary>A job's log, opened for one process alone. The system lifts that lock however the process ends.</summary>
internal static class JobLock
{
    /// <summary><see cref="IsHeld"/> takes the lock for a moment, which must not pass for work.</summary>
    private const int Attempts = 3, PauseMilliseconds = 30;

    /// <summary>Null if another process is working on the run. The earlier log is still in the file.</summary>
    public static FileStream? Take(Job job)
    {
        Directory.CreateDirectory(job.Study.Logs);

        // An annexed log is a link to content that must not change.
        if (new FileInfo(job.LogPath) is { LinkTarget: not null } or { Exists: true, IsReadOnly: true })
        {
            File.Delete(job.LogPath);
        }

        for (int attempt = 1; ; attempt++)
        {
            FileStream? file = Open(job.LogPath, FileMode.OpenOrCreate, FileAccess.Write, FileShare.None);
            if (file is not null || attempt == Attempts)
            {
                return file;
            }

            Thread.Sleep(PauseMilliseconds);
        }
    }

    public static bool IsHeld(Job job)
    {
        try
        {
            using FileStream? file = Open(job.LogPath, FileMode.Open, FileAccess.Read, FileShare.Read);
            return file is null;
        }
        catch (Exception error) when (FileErrors.IsSystemFailure(error))
        {
            return false;
        }
    }

    private static FileStream? Open(string path, FileMode mode, FileAccess access, FileShare share)
    {
        // EWOULDBLOCK on Linux and on macOS, and a sharing violation on Windows.
        int held = OperatingSystem.IsWindows() ? unchecked((int)0x80070020) : OperatingSystem.IsLinux() ? 11 : 35;
        try
        {
            return new FileStream(path, mode, access, share, bufferSize: 0);
        }
        catch (IOException error) when (error.HResult == held)
        {
            return null;
        }
    }
}
