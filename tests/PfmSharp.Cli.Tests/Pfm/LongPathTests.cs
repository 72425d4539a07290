using System.Globalization;
using System.Text.RegularExpressions;
using PfmSharp.Core.Statistics;
using PfmSharp.IO.Spaces;

namespace PfmSharp.Cli.Tests.Pfm;

/// <summary>Long kernels and short TRs, where paths are dear and rounding matters.</summary>
public class LongPathTests : SmallRun
{
    [Fact]
    public void A_nearly_singular_basis_does_not_end_the_path()
    {
        File.Copy(Repository.Data("3dpfm/inputs/short_tr.1D"), Folder["short.1D"]);
        var log = PfmInProcess("-input short.1D -TR 0.4 -hrf SPMG1 -beta b.1D").Succeeds().Error;
        Assert.DoesNotContain("early", log);
        Assert.Equal(19, Read("b.1D").Count(frame => frame[0] != 0));
    }

    [Fact]
    public void Quick_gives_the_same_events_from_fewer_knots()
    {
        PfmInProcess("simulate -prefix run.nii -size 3 3 3 -scans 600 -TR 0.72").Succeeds();
        PfmInProcess("-input run.nii -hrf SPMG1 -beta exact.nii -costs all.nii").Succeeds();
        PfmInProcess("-input run.nii -hrf SPMG1 -beta quick.nii -costs some.nii -quick").Succeeds();

        Assert.Contains(Read("exact.nii"), frame => frame.Any(value => value != 0));
        Assert.Equal(Read("exact.nii"), Read("quick.nii"));
        var (all, some) = (Read("all.nii").SeriesOf(13), Read("some.nii").SeriesOf(13));
        var end = Array.IndexOf(some, some[^1]);
        Assert.InRange(end, 1, 500);
        Assert.Equal(all[..(end + 1)], some[..(end + 1)]);
        Assert.InRange(some[end] - some.Min(), 40 * Math.Log(600), 45 * Math.Log(600));
    }

    [Fact]
    public void Quick_waits_while_the_many_scans_of_strong_blocks_join()
    {
        var (kernel, random) = (Core.Hrf.ResponseModel.Parse("GAM").SampleKernel(2).Samples, new SeededRandom(2));
        double Signal(int t) => kernel.Select((weight, lag) => (t - lag + 40) % 40 < 8 ? weight : 0).Sum();
        var series = Enumerable.Range(0, 600).Select(t => Signal(t) + (0.05 * random.NextNormal()));
        File.WriteAllLines(Folder["blocks.1D"], series.Select(value => value.ToString(CultureInfo.InvariantCulture)));

        PfmInProcess("-input blocks.1D -TR 2 -beta exact.1D -costs costs.1D").Succeeds();
        PfmInProcess("-input blocks.1D -TR 2 -beta quick.1D -quick").Succeeds();

        float[] costs = Read("costs.1D").SeriesOf(0);
        Assert.True(costs[..Array.IndexOf(costs, costs.Min())].Max() > costs[0] + (40 * Math.Log(600)), "The cost does not rise far before it falls.");
        Assert.Equal(Read("exact.1D"), Read("quick.1D"));
    }

    [Theory]
    [InlineData("-nonzeros 3")]
    [InlineData("-nevents 3")]
    public void Quick_needs_a_criterion(string size)
    {
        var outcome = PfmInProcess($"-input sim.nii.gz -beta b.nii -quick {size}");
        Assert.Equal(2, outcome.ExitCode);
        Assert.Contains("-quick", outcome.Error);
    }

    [Fact]
    public void Only_a_run_that_will_take_minutes_is_told_of_quick()
    {
        // Constant voxels count in the estimate, and take no time.
        var space = new VolumeSpace(40, 40, 4, Affine.Diagonal(3, 3, 3));
        Volumes.Write(Folder["long.nii"], [.. Enumerable.Repeat(new float[space.Count], 1200)], space, tr: 0.1);
        string Log(string options) => PfmInProcess($"-input long.nii -jobs 1 -beta NULL -lambda l.nii -overwrite {options}").Succeeds().Error;

        Assert.Contains("will take some minutes; -quick", Log("-hrf SPMG1"));
        Assert.DoesNotContain("minutes", Log("-hrf SPMG1 -quick"));
        Assert.DoesNotContain("minutes", Log("-hrf SPMG1 -maxiter 20"));
    }

    [Fact]
    public void A_path_that_ends_early_is_named()
    {
        // So smooth a kernel makes G singular to rounding. Only two voxels vary.
        var gaussian = Enumerable.Range(-20, 41).Select(lag => Math.Exp(-lag * lag / 18.0).ToString(CultureInfo.InvariantCulture));
        File.WriteAllLines(Folder["smooth.1D"], gaussian);
        var (frames, random) = (Read("sim.nii.gz"), new SeededRandom(1));
        foreach (var frame in frames)
        {
            Array.Clear(frame);
            (frame[1], frame[5]) = ((float)random.NextNormal(), (float)random.NextNormal());
        }

        Write("two.nii", frames);
        var log = PfmInProcess("-input two.nii -hrf smooth.1D -maxiter 20000 -maxdf 118 -beta b.nii").Succeeds().Error;

        var named = Regex.Match(log, @"early, so the events there may be wrong: (.*?);").Groups[1].Value;
        Assert.Contains(named, (string[])["(1, 0, 0)", "(1, 1, 0)", "(1, 0, 0), (1, 1, 0)"]);
    }
}
