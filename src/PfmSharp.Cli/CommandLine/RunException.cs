namespace PfmSharp.Cli.CommandLine;

/// <summary>Input that cannot be analysed, or a run that failed. The message names the file or flag, and the cause.</summary>
internal sealed class RunException(string message) : Exception(message);
