using PfmSharp.Core.Detection.Model;

namespace PfmSharp.Core.Detection.Search;

/// <summary>A boxcar that might join a fit, how far it would lower the RSS, and the sign, 1 or −1, that its amplitude would have.</summary>
internal readonly record struct Candidate(Boxcar Boxcar, double Gain, int Sign);
