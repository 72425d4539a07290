namespace PfmSharp.Core.Lag.Inputs;

/// <summary>A run that cannot be analysed as asked. The message is for the user, and does not name the file.</summary>
internal sealed class LagException(string message) : Exception(message);
