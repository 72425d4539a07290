namespace PfmSharp.Core.Lag.Probes;

/// <summary>A delayed copy of the signal in the global mean.</summary>
/// <param name="Delay">Seconds after the signal.</param>
/// <param name="Size">As a share of the signal.</param>
internal sealed record Echo(double Delay, double Size);
