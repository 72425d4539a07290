using PfmSharp.Core.Hrf;
using PfmSharp.Core.Statistics;

namespace PfmSharp.Cli.Tests.Detect;

/// <summary>Floors under the accuracy of the defaults.</summary>
public sealed class AccuracyTests : DetectRun
{
    // Amplitudes fall to half at a region's rim, so these have SNR 4 to 8.
    [Theory]
    [InlineData("spike", "-scans 200", 0.95)]
    [InlineData("spike", "-scans 300 -TR 1 -ar 0.3 -drift 2", 0.93)]
    [InlineData("block", "-scans 200 -duration 9 -nevents 3 -ar 0.3 -drift 2", 0.9)]
    public void A_raw_simulated_run_needs_no_tuning(string model, string simulation, double leastF1)
    {
        Pfm($"simulate -prefix @run.nii -size 16 18 12 -hrf SPMG1 -model {model} {simulation}").Succeeds();
        float[][] found = Activity($"-input @run.nii -mask @run_mask.nii -model {model}"), truth = Read("run_truth.nii");
        float[] mask = Read("run_mask.nii")[0];
        var active = Enumerable.Range(0, mask.Length).Where(voxel => mask[voxel] != 0).ToLookup(voxel => truth.Any(frame => frame[voxel] != 0));

        var score = EventScore.Of(truth, found, active[true], steps: model == "block");
        Assert.InRange(score.F1, leastF1, 1);
        Assert.InRange(score.OnTheScan, model == "block" ? 0.75 : 0.85, 1);
        Assert.InRange(score.Amplitude, 0.95, 1.05);
        Assert.InRange(EventScore.Flagged(found, active[false]), 0.025, 0.075);
    }

    [Theory]
    [InlineData("spike", new[] { 0.97, 0.95, 0.55, 0.95, 0.88, 0.30 })]
    [InlineData("block", new[] { 0.90, 0.87, 0.60, 0.87, 0.82, 0.42 })]
    [InlineData("me3", new[] { 0.98, 0.98, 0.80, 0.96, 0.95, 0.70 })]
    public void The_reference_sets_reach_their_floors(string set, double[] leastF1)
    {
        string root = Repository.Reference($"events/{set}");
        string input = set == "me3" ? $"{root}_echo1.nii.gz {root}_echo2.nii.gz {root}_echo3.nii.gz -TE 15 30 45" : $"{root}_data.nii.gz";
        float[][] found = Activity($"-input {input} -hrf {root}_hrf.1D"), truth = Volumes.Read($"{root}_truth.nii.gz");

        Assert.All(leastF1, (least, slice) => Assert.InRange(EventScore.Of(truth, found, Enumerable.Range(100 * slice, 100), set == "block").F1, least, 1));
        Assert.InRange(EventScore.Of(truth, found, Enumerable.Range(0, 100), set == "block").Amplitude, 0.9, 1.1);
        Assert.All([600, 700], first => Assert.InRange(EventScore.Flagged(found, Enumerable.Range(first, 100)), 0, 0.1));
    }

    [Fact]
    public void Lag_keeps_a_travelling_signal_from_becoming_events()
    {
        const int scans = 240, voxels = 12 * 12 * 6, patch = 24;
        var random = new SeededRandom(4);
        (double Pace, double Phase)[] waves = [.. Enumerable.Range(0, 50).Select(_ => (2 * Math.PI * random.NextDouble(0.012, 0.13), random.NextDouble(0, 7)))];
        double[] kernel = ResponseModel.Parse("SPMG1").SampleBasis(1).Functions[0];
        int[] onsets = [20, 70, 115, 160, 200];
        float[][] truth = [.. Enumerable.Range(0, scans).Select(t => Enumerable.Range(0, voxels).Select(voxel => voxel < patch && onsets.Contains(t) ? 3f : 0).ToArray())];
        Write("run.nii", [.. Enumerable.Range(0, scans).Select(t =>
        {
            double response = onsets.Sum(onset => 3 * kernel.ElementAtOrDefault(t - onset));
            double[] blood = [.. Enumerable.Range(0, 12).Select(x => waves.Sum(wave => Math.Cos((wave.Pace * (t - (0.5 * x))) + wave.Phase)) / 4)];
            return Enumerable.Range(0, voxels).Select(voxel => (float)(1000 + (10 * (blood[voxel % 12] + (voxel < patch ? response : 0) + (0.8 * random.NextNormal()))))).ToArray();
        })], (12, 12, 6), tr: 1);

        float[][] plain = Activity("-input @run.nii"), cleaned = Activity("-input @run.nii -lag");
        Assert.InRange(EventScore.Of(truth, cleaned, Enumerable.Range(0, patch)).F1, Math.Max(0.8, EventScore.Of(truth, plain, Enumerable.Range(0, patch)).F1 + 0.1), 1);
        Assert.InRange(EventScore.Flagged(cleaned, Enumerable.Range(patch, voxels - patch)), 0, 0.1);
    }
}
