namespace PfmSharp.Cli.Tests.Pfm;

/// <summary>A voxel's outputs depend on its own series and on nothing else.</summary>
public class SameBitsTests : SmallRun
{
    [Theory]
    [InlineData("-algorithm lasso -hrf SPMG1")]
    [InlineData("-algorithm dantzig")]
    [InlineData("-algorithm dantzig -hrf SPMG1 -quick")]
    public void Threads_masks_and_vector_widths_change_no_bit(string options)
    {
        // Large enough for several tiles and for the widest kernels.
        Pfm("simulate -prefix run.nii -size 9 9 7 -scans 120").Succeeds();
        float[] mask = [.. Enumerable.Range(0, 9 * 9 * 7).Select(voxel => voxel % 3 == 0 || voxel % 7 == 0 ? 2.5f : 0)];
        Write("some.nii", [mask], like: "run.nii");
        Dictionary<string, float[][]> Run(string name, string more, string disabled = null)
        {
            var start = PfmProcess.StartInfo(Folder.Path, $"-input run.nii {options} -LHS sim_motion.1D -cond cond_{name}_.nii -outALL {name} {more}".Split(' '));
            start.Environment[disabled ?? "UNUSED"] = "0";
            PfmProcess.Run(start).Succeeds();
            return ReadAll(name);
        }

        var plain = Run("plain", "-jobs 1");

        Assert.Equal(27, plain.Count);
        Assert.True(plain["beta"].Sum(frame => frame.Count(value => value != 0)) > 100);
        AssertSameBits(plain, Run("threads", "-jobs 5"));
        AssertSameBits(plain, Run("w256", "-jobs 2", "DOTNET_EnableAVX512"));
        AssertSameBits(plain, Run("w128", "-jobs 2", "DOTNET_EnableAVX2"));
        var masked = Run("masked", "-mask some.nii");
        AssertSameBits(plain, masked, voxel => mask[voxel] != 0);
        Assert.All(masked.Values.SelectMany(frames => frames), frame => Assert.DoesNotContain(frame.Where((_, voxel) => mask[voxel] == 0), value => value != 0));
    }

    [Theory]
    [InlineData("lasso")]
    [InlineData("dantzig")]
    public void Bad_voxels_are_counted_once_and_touch_no_other(string algorithm)
    {
        var frames = Read("sim.nii.gz");
        var busy = Enumerable.Range(0, 48).Where(voxel => frames.SeriesOf(voxel).Distinct().Count() > 1).ToArray();
        int nan = busy[1], infinite = busy[2], constant = busy[3], huge = busy[4], tiny = busy[5], spike = busy[6], zigzag = busy[7];
        (frames[17][nan], frames[0][infinite]) = (float.NaN, float.NegativeInfinity);
        foreach (var (t, frame) in frames.Index())
        {
            (frame[constant], frame[spike], frame[zigzag]) = (7.25f, t == 60 ? 1 : 0, t % 2);
            (frame[huge], frame[tiny]) = (frame[huge] * 2e36f, frame[tiny] * 1e-42f);
        }

        Write("bad.nii", frames);

        Pfm($"-input sim.nii.gz -algorithm {algorithm} -LHS sim_motion.1D -outALL good").Succeeds();
        var log = Pfm($"-input bad.nii -algorithm {algorithm} -LHS sim_motion.1D -outALL bad").Succeeds().Error;

        var bad = ReadAll("bad");
        AssertSameBits(ReadAll("good"), bad, voxel => !busy.AsSpan(1, 7).Contains(voxel));
        Assert.Contains("3 voxels constant over time (skipped); 2 voxels with NaN or infinity (skipped)", log);
        Assert.Contains("43 voxels fitted, 5 skipped", log);
        foreach (var (name, output) in bad)
        {
            Assert.All(output, frame => Assert.True(frame.All(float.IsFinite) && frame[nan] == 0 && frame[infinite] == 0, name));
            Assert.All(output.SeriesOf(constant), value => Assert.Equal(name is "mean" or "fitts" ? 7.25f : 0, value));
        }
    }

    [Theory]
    [InlineData("lasso")]
    [InlineData("dantzig")]
    public void Asking_for_more_outputs_changes_no_event(string algorithm)
    {
        Pfm($"-input sim.nii.gz -algorithm {algorithm} -beta alone.nii").Succeeds();
        Pfm($"-input sim.nii.gz -algorithm {algorithm} -outALL all").Succeeds();
        Assert.Equal(Read("alone.nii"), ReadAll("all")["beta"]);
    }

    [Fact]
    public void A_text_series_gives_what_its_voxel_gives()
    {
        var frames = Read("sim.nii.gz");
        File.WriteAllLines(Folder["columns.1D"], frames.Select(frame => string.Join(' ', frame.Select(value => (double)value))));
        File.WriteAllLines(Folder["rows.1D"], Enumerable.Range(0, 48).Select(voxel => string.Join(' ', frames.SeriesOf(voxel).Select(value => (double)value))));

        Pfm("-input sim.nii.gz -beta volume.nii").Succeeds();
        Pfm("-input columns.1D -TR 2 -beta c.1D").Succeeds();
        Pfm("-input rows.1D' -TR 2 -beta r.1D").Succeeds();

        Assert.Equal(Read("volume.nii"), Read("c.1D"));
        Assert.Equal(Read("volume.nii"), Read("r.1D'"));
    }
}
