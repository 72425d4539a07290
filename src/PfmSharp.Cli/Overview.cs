using PfmSharp.Cli.CommandLine;

namespace PfmSharp.Cli;

/// <summary>What <c>pfm</c> alone prints: one screen that names the commands.</summary>
internal static class Overview
{
    public const string Manual = "The manual is the folder docs/ of the archive or the source.";

    public static string Of(Commands commands) => $"""
        pfm {CommandContext.Version} finds when the brain was active, without the experiment's timing.

        Start with:
          pfm detect -input run.nii.gz -mask mask.nii.gz -prefix out -report out.html

        Commands, each with its own -help:
        {Line("pfm -input ...", "Stand in for AFNI's 3dPFM. 'pfm -help' has its options.")}{Subcommands(commands)}
        {Manual}

        """.ReplaceLineEndings("\n");

    public static string Subcommands(Commands commands) => string.Concat(commands.All.Skip(1).Select(command => Line(command.FullName, command.Summary)));

    private static string Line(string name, string summary) => $"  {name,-16}{summary}\n";
}
