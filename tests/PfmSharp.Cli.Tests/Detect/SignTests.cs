using PfmSharp.Core.Hrf;
using PfmSharp.Core.Statistics;

namespace PfmSharp.Cli.Tests.Detect;

/// <summary>Two echoes of a run in which 6 s of every 30 differ from the rest.</summary>
public sealed class SignTests : DetectRun
{
    private const int Scans = 120, Voxels = 120;
    private const string Warning = "events lower the signal";

    [Theory]
    [InlineData("-input @e1.nii")]
    [InlineData("-input @e1.nii @e2.nii -TE 15 30")]
    public void Pauses_that_are_found_in_place_of_activity_get_a_warning(string input)
    {
        WriteEchoes(active: t => t % 15 is < 5 or >= 8);
        Assert.Contains("-model block -positive", Assert.Single(Detect($"{input} -model spike -nopool").Succeeds().Error.Split('\n'), line => line.Contains(Warning)));
        Assert.Contains(Warning, Detect(input).Succeeds().Error);
        Assert.DoesNotContain(Warning, Detect($"{input} -model block -positive").Succeeds().Error);
        Assert.InRange(Table("p_events.tsv").Average(row => row["duration"]), 18, 26);

        WriteEchoes(active: t => t % 15 is >= 5 and < 8);
        Assert.DoesNotContain(Warning, Detect(input).Succeeds().Error);
    }

    private void WriteEchoes(Func<int, bool> active)
    {
        double[] kernel = ResponseModel.Parse("SPMG1").SampleBasis(2).Functions[0];
        var random = new SeededRandom(1);
        for (int echo = 1; echo <= 2; echo++)
        {
            float Sample(int t) => (float)(1000 + (5 * echo * kernel.Where((_, lag) => active(t - lag + Scans)).Sum()) + (2 * random.NextNormal()));
            Write($"e{echo}.nii", [.. Enumerable.Range(0, Scans).Select(t => Enumerable.Range(0, Voxels).Select(_ => Sample(t)).ToArray())], (Voxels, 1, 1));
        }
    }
}
