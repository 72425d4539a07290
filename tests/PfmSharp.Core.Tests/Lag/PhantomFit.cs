using PfmSharp.Core.Diagnostics;
using PfmSharp.Core.Lag;
using PfmSharp.Core.Lag.Inputs;
using PfmSharp.Core.Signals;
using PfmSharp.Core.Voxels;

namespace PfmSharp.Core.Tests.Lag;

/// <summary>An analysis of a phantom, and its errors against the truth.</summary>
internal sealed class PhantomFit
{
    private readonly LagPhantom phantom;

    public PhantomFit(LagPhantom phantom, LagSettings settings, int jobs = 1)
    {
        this.phantom = phantom;
        var loop = new VoxelLoop(jobs);
        void Warn(Diagnostic said) => Warnings.Add(Setting.Spell(said.Message, key => "--" + key));
        Result = new LagAnalysis(new LagInput(phantom.Frames(), phantom.Plan.Tr, phantom.Plan.Grid), settings, loop, Warn).Run(loop);

        // Delays are relative to a probe, so their common shift is no error.
        var raw = Result.Voxels.Voxels.Index().Where(at => Result.Search.Map.Peaks[at.Index].Good)
            .Select(at => (Voxel: at.Item, Error: Result.Delays[at.Index] - phantom.Delays[at.Item])).ToList();
        double shift = raw.Select(voxel => voxel.Error).Order().ElementAt(raw.Count / 2);
        Errors = raw.ToDictionary(voxel => voxel.Voxel, voxel => voxel.Error - shift);
    }

    /// <summary>The defaults without the null, which changes no delay.</summary>
    public static LagSettings Plain { get; } = new() { NullDraws = 0 };

    public LagResult Result { get; }

    public List<string> Warnings { get; } = [];

    /// <summary>In seconds, for each voxel with a good fit.</summary>
    public Dictionary<int, double> Errors { get; }

    public double RmsError(Func<int, bool> where = null) =>
        Math.Sqrt(Errors.Where(voxel => where?.Invoke(voxel.Key) != false).Average(voxel => voxel.Value * voxel.Value));

    /// <summary>The RMS difference between a pass's probe and the true signal at the shift that suits it best, both detrended and standardised.</summary>
    public double ProbeError(Index pass)
    {
        Waveform probe = Result.Search.Passes[pass].Probe.Standardized();
        return Enumerable.Range(-150, 301).Min(tenths =>
        {
            Waveform truth = probe with { Values = [.. probe.Values.Select((_, i) => phantom.Signal((i / probe.Rate) - (tenths / 10.0)))] };
            return Math.Sqrt(truth.Detrended(Plain.DetrendOrder).Standardized().Values.Zip(probe.Values, (a, b) => (a - b) * (a - b)).Average());
        });
    }
}
