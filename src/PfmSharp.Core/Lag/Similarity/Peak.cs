namespace PfmSharp.Core.Lag.Similarity;

/// <summary>The peak of a voxel's similarity function. A positive delay, in seconds, is later than the probe; the width is a Gaussian's σ.</summary>
internal readonly record struct Peak(double Delay, double Height, double Width, FitFaults Faults, bool Good);

/// <summary>What was wrong with a fit, in rapidtide's bits. Those of the starting point only inform.</summary>
[Flags]
internal enum FitFaults
{
    None = 0,
    StartHeightOutside = 1,
    StartHeightHigh = 2,
    StartWindowShort = 4,
    StartWide = 8,
    StartEarly = 16,
    StartLate = 32,
    HeightLow = 256,
    HeightHigh = 512,
    Narrow = 1024,
    Wide = 2048,
    Early = 4096,
    Late = 8192,
    SolverFailed = 16384,

    Fatal = HeightLow | HeightHigh | Narrow | Wide | Early | Late | SolverFailed,
    OfWidth = StartWindowShort | StartWide | Narrow | Wide,
}
