using PfmSharp.Cli.CommandLine;
using PfmSharp.IO.Writing;

namespace PfmSharp.Cli.Pfm;

/// <summary>The variables by which scripts tell AFNI's programs how to write datasets.</summary>
internal static class AfniEnvironment
{
    public static void Apply(CommandContext context)
    {
        string conflict = Read("AFNI_DECONFLICT"), compressor = Read("AFNI_COMPRESSOR");
        if (compressor is "BZIP2" or "COMPRESS")
        {
            context.Log.Warn($"AFNI_COMPRESSOR is {compressor}, which pfm cannot write; a .BRIK is compressed with gzip, which AFNI reads too");
        }

        context.Overwrite |= conflict == "OVERWRITE";
        context.Habits = new AfniHabits(!context.Overwrite && conflict.StartsWith('Y'), compressor is "GZIP" or "PIGZ" or "BZIP2" or "COMPRESS")
        {
            Renamed = (wanted, given) => context.Log.Warn($"{wanted} exists, so as AFNI_DECONFLICT asks, this output is {given}"),
        };
    }

    private static string Read(string name) => Environment.GetEnvironmentVariable(name)?.Trim().ToUpperInvariant() ?? "";
}
