namespace PfmSharp.Core.Diagnostics;

/// <summary>Input that cannot be analysed, or a run that failed. The message names the file or the <see cref="Setting"/>, and the cause.</summary>
internal sealed class RunException(string message) : Exception(message);
