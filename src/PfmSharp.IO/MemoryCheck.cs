namespace PfmSharp.IO;

/// <summary>Says before loading that a run will not fit, rather than let the system kill it later.</summary>
internal static class MemoryCheck
{
    /// <summary>Buffers of readers and writers.</summary>
    private const long Overhead = 16 << 20;

    private static string Cause => Environment.GetEnvironmentVariable("PFM_ADDRESS_LIMIT") is null ? "" : " under ulimit -v";

    /// <summary>Refuses if <paramref name="bytes"/> more would pass the machine's memory, or the heap that a container's limit leaves.</summary>
    public static void Require(string name, double bytes)
    {
        double Needed(bool withoutGarbage) => bytes + GC.GetTotalMemory(withoutGarbage) + Overhead;
        long available = GC.GetGCMemoryInfo().TotalAvailableMemoryBytes;
        if (Needed(withoutGarbage: false) > available && Needed(withoutGarbage: true) is var needed && needed > available)
        {
            string amounts = $"this run needs about {Numbers.Bytes(needed)} of memory, and {Numbers.Bytes(available)} is available{Cause}";
            throw new DatasetException(name, $"{amounts}; use a mask, fewer volumes or more memory");
        }
    }
}
