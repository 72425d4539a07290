using System.Runtime.InteropServices;

namespace PfmSharp.Cli.Hosting;

/// <summary>The name by which the program was started. The runtime knows only the file that a link leads to.</summary>
internal static class ProgramName
{
    public static bool Is3dPfm => Path.GetFileNameWithoutExtension(Typed()).Equals("3dPFM", StringComparison.OrdinalIgnoreCase);

    private static string Typed()
    {
        const string Words = "/proc/self/cmdline";
        if (OperatingSystem.IsMacOS())
        {
            return Marshal.PtrToStringUTF8(GetProgramName()) ?? "";
        }

        return OperatingSystem.IsLinux() && File.Exists(Words) ? File.ReadAllText(Words).Split('\0')[0] : Environment.ProcessPath ?? "";
    }

    [DllImport("libc", EntryPoint = "getprogname")]
    private static extern nint GetProgramName();
}
