namespace PfmSharp.Cli.CommandLine;

/// <summary>A command line that is wrong whatever the files hold. The message names the flag.</summary>
internal sealed class UsageException(string message) : Exception(message);
