using PfmSharp.Core.Lag;
using PfmSharp.Core.Lag.Inputs;
using PfmSharp.Core.Lag.Probes;
using PfmSharp.Core.Lag.Similarity;
using PfmSharp.Core.Signals;
using PfmSharp.IO.Json;

namespace PfmSharp.Analyses.Lag;

/// <summary>What the outputs are made from.</summary>
internal sealed record LagOutcome(LagPlan Plan, LagInput Input, LagSettings Settings, LagResult Result)
{
    public FileReference Source => new(Plan.Run.Request.Input);

    public Peak[] Peaks => Result.Search.Map.Peaks;

    public IReadOnlyList<PassRecord> Passes => Result.Search.Passes;

    /// <summary>With the edges that were in force.</summary>
    public PassBand Band => Settings.Band.For(Settings.SimilarityFrames.GetOffsetAndLength(Input.Frames.Length).Length, 1 / Input.Tr);

    /// <summary>Of the last probe that was made.</summary>
    public ProbeAmplitude Amplitude => field ??= ProbeAmplitude.Of(Result.Search.LastSampled, Plan.Options.AmplitudeSeconds);

    /// <summary>Of the peaks, as are <see cref="Heights"/> and <see cref="Widths"/>. Many outputs share them, so none may change them.</summary>
    public double[] Delays => field ??= OfPeaks(peak => peak.Delay);

    public double[] Heights => field ??= OfPeaks(peak => peak.Height);

    public double[] Widths => field ??= OfPeaks(peak => peak.Width);

    public double[] OfPeaks(Func<Peak, double> value) => Array.ConvertAll(Peaks, value.Invoke);

    /// <summary>The entries of a map where the fit is good, and which lie in any mask.</summary>
    public double[] WhereGood(double[] map, bool[]? mask = null)
    {
        (Peak[] peaks, int[] voxels) = (Peaks, Result.Voxels.Voxels);
        var good = new double[Passes[^1].GoodFits];
        int count = 0;
        for (int member = 0; member < map.Length; member++)
        {
            if (peaks[member].Good && mask?[voxels[member]] != false)
            {
                good[count++] = map[member];
            }
        }

        Array.Resize(ref good, count);
        return good;
    }
}
