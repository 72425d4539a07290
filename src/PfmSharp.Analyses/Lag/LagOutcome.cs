using PfmSharp.Core.Lag;
using PfmSharp.Core.Lag.Similarity;
using PfmSharp.IO.Json;

namespace PfmSharp.Analyses.Lag;

/// <summary>What the outputs are made from.</summary>
internal sealed record LagOutcome(LagPlan Plan, LagInput Input, LagSettings Settings, LagResult Result)
{
    public FileReference Source => new(Plan.Options.Run.Input);

    public Peak[] Peaks => Result.Search.Map.Peaks;

    public IReadOnlyList<PassRecord> Passes => Result.Search.Passes;

    public double[] OfPeaks(Func<Peak, double> value) => Array.ConvertAll(Peaks, value.Invoke);

    /// <summary>The entries of a map where the fit is good.</summary>
    public double[] WhereGood(double[] map) => [.. map.Where((_, member) => Peaks[member].Good)];
}
