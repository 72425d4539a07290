using System.Runtime.InteropServices;
using System.Text;
using PfmSharp.IO;

namespace PfmSharp.Cli.Hosting;

/// <summary>
/// Makes the process safe under <c>ulimit -v</c>, which many clusters set. Left alone, the runtime and the C library reserve all of the
/// addresses, and crash when a thread or the heap needs more. Both read their limits only at start-up, so the program starts itself again.
/// </summary>
internal static class AddressLimit
{
    private const string Marker = "PFM_ADDRESS_LIMIT", Row = "Max address space";

    private const long Megabyte = 1 << 20;

    /// <summary>The mapped libraries and the native heap.</summary>
    private const long Libraries = 250 * Megabyte;

    private const long Stack = 8 * Megabyte;

    /// <summary>Those of the runtime itself.</summary>
    private const int OtherThreads = 10;

    /// <summary>Does nothing where there is no such limit. Otherwise it returns only in the new program, or if that cannot be started.</summary>
    public static void Obey()
    {
        if (!OperatingSystem.IsLinux() || Read() is not { } limit || Environment.GetEnvironmentVariable(Marker) == $"{limit}")
        {
            return;
        }

        // The runtime keeps a fifth, up to about a gigabyte, for compiled code, and the collector's tables take a few percent of its range.
        long others = Math.Min(limit / 5, 1100 * Megabyte) + Libraries + (Stack * (Threads() + OtherThreads));
        long range = (long)(0.95 * (limit - others));

        // Large arrays may leave half of the collector's blocks empty, and it must run out of its allowance before it runs out of addresses.
        long heap = Math.Min(range / 2, GC.GetGCMemoryInfo().TotalAvailableMemoryBytes);
        if (heap > 0)
        {
            Restart([$"{Marker}={limit}", "MALLOC_ARENA_MAX=1", $"DOTNET_GCRegionRange={range:X}", $"DOTNET_GCHeapHardLimit={heap:X}"]);
        }
    }

    /// <summary>The command line has not been parsed yet. Cores that will stay idle need no stack.</summary>
    private static long Threads()
    {
        string[] words = Environment.GetCommandLineArgs();
        int flag = Array.FindLastIndex(words, word => word.TrimStart('-') is "jobs" or "nprocs");
        return flag > 0 && Numbers.Integer(words.ElementAtOrDefault(flag + 1)) is > 0 and long asked ? asked : CommandLine.CommandContext.AvailableCores();
    }

    /// <summary>In bytes; null for none.</summary>
    private static long? Read()
    {
        try
        {
            string table = File.ReadAllText("/proc/self/limits");
            int start = table.IndexOf(Row, StringComparison.Ordinal);
            return start < 0 ? null : Numbers.Integer(table[(start + Row.Length)..].TrimStart().Split(' ', 2)[0]);
        }
        catch (Exception error) when (FileErrors.IsSystemFailure(error))
        {
            return null;
        }
    }

    private static void Restart(string[] settings)
    {
        foreach (string setting in settings)
        {
            _ = PutEnvironment(Marshal.StringToCoTaskMemUTF8(setting));
        }

        // As bytes, since a file's name need not be UTF-8.
        byte[] line = File.ReadAllBytes("/proc/self/cmdline");
        nint copy = Marshal.AllocHGlobal(line.Length);
        Marshal.Copy(line, 0, copy, line.Length);
        IEnumerable<int> starts = Enumerable.Range(0, line.Length).Where(at => at == 0 || line[at - 1] == 0);
        _ = Execute(Encoding.UTF8.GetBytes(Environment.ProcessPath + '\0'), [.. starts.Select(at => copy + at), 0]);
    }

    [DllImport("libc", EntryPoint = "putenv")]
    private static extern int PutEnvironment(nint setting);

    [DllImport("libc", EntryPoint = "execv")]
    private static extern int Execute(byte[] program, nint[] words);
}
