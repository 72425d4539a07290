namespace PfmSharp.Core.Detection;

/// <summary>Input that turns out, only once it is searched, not to allow what was asked.</summary>
internal sealed class DetectionException(string message) : Exception(message);
