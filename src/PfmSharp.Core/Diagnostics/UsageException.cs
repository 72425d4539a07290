namespace PfmSharp.Core.Diagnostics;

/// <summary>Options that are wrong whatever the data hold. The message names the <see cref="Setting"/>.</summary>
internal sealed class UsageException(string message) : Exception(message);
