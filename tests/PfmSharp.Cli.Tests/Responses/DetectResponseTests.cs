using PfmSharp.Cli.Tests.Detect;
using PfmSharp.Cli.Tests.Report;

namespace PfmSharp.Cli.Tests.Responses;

/// <summary><c>pfm detect</c> with a response for each voxel.</summary>
public sealed class DetectResponseTests : ResponseRun
{
    private static float[][] Truth => [.. Enumerable.Range(0, Scans).Select(t => Slabs(slab => Onsets[slab].Contains(2 * t) ? 2 : 0))];

    [Fact]
    public void Their_own_responses_keep_a_slow_response_from_passing_for_later_events()
    {
        Respond($"{Input} {Parcels}").Succeeds();
        IEnumerable<int> slow = Enumerable.Range(PerSlab, PerSlab);
        float[][] canonical = Activity($"{Input} {Parcels}"), volume = Activity($"{Input} {Parcels} -hrf_vol @r_hrf.nii");

        var score = EventScore.Of(Truth, volume, Enumerable.Range(0, 2 * PerSlab), tolerance: 0);
        Assert.InRange(score.F1, 0.95, 1);
        Assert.InRange(score.Amplitude, 0.95, 1.05);
        Assert.InRange(slow.Average(voxel => volume.Count(frame => frame[voxel] != 0)), 5, 5.5);
        Assert.InRange(EventScore.Of(Truth, canonical, slow, tolerance: 0).F1, 0, 0.6);
        Assert.InRange(EventScore.Flagged(volume, Enumerable.Range(2 * PerSlab, PerSlab)), 0, 0.12);

        // The neural signal keeps its doubt about an onset, so a scan's neighbours hold some of it.
        float[] neural = Array.ConvertAll(Read("p_neural.nii"), frame => frame[PerSlab..(2 * PerSlab)].Average());
        Assert.All(Onsets[1], onset => Assert.Equal(2, neural[((onset / 2) - 1)..((onset / 2) + 2)].Sum(), 0.4));

        Assert.Equal(volume, Activity($"{Input} {Parcels} -hrf @r_hrfs.1D -idx_hrf @r_idx.nii -jobs 3"));
        Assert.Equal(volume, Activity($"{Input} {Parcels} -hrf auto"));
        Assert.Equal(Regions("r"), Regions("p"));
    }

    [Fact]
    public void A_page_draws_each_fit_with_its_own_response()
    {
        Activity($"{Input} -hrf auto -report @during.html");
        Pfm("report @p -report @after.html").Succeeds();
        WrittenPage during = new(Folder["during.html"]), after = new(Folder["after.html"]);

        Assert.Contains("estimated for its region", after.Methods);
        Assert.All([during, after], page =>
        {
            List<StoredMember> slow = page.Series().FindAll(member => member.Place / 36 is 6 or 7);
            Assert.All(Enumerable.Range(0, Scans), t => Assert.Equal(Signal(1, t), slow.Average(member => member.Fit[t]), 0.25));
        });
    }

    [Theory]
    [InlineData("")]
    [InlineData("-criteria bic")]
    [InlineData("-criteria l21")]
    public void An_index_of_0_skips_a_voxel(string rule)
    {
        Respond($"{Input} {Parcels}").Succeeds();
        Write("index.nii", [Slabs(slab => new[] { 0, 3, 1 }[slab])], Size);
        float[][] found = Activity($"{Input} -hrf @r_hrfs.1D -idx_hrf @index.nii {rule}");

        Assert.Equal(PerSlab, Record.GetProperty("summary").GetProperty("no_response").GetInt32());
        Assert.Equal(0, EventScore.Flagged(found, Enumerable.Range(0, PerSlab)));
        Assert.InRange(EventScore.Of(Truth, found, Enumerable.Range(PerSlab, PerSlab)).F1, 0.75, 1);
    }

    [Theory]
    [InlineData("-hrf_vol @run.nii -hrf GAM", 2, "-hrf_vol")]
    [InlineData("-idx_hrf @parcels.nii", 2, "one response in each column")]
    [InlineData("-idx_hrf @parcels.nii -hrf auto", 2, "one response in each column")]
    [InlineData("-hrf auto -criteria stability", 2, "-hrf auto")]
    [InlineData("-hrf_vol @zeros.nii", 1, "no voxel has a response")]
    public void What_cannot_work_is_refused(string words, int code, string message)
    {
        Write("zeros.nii", [Slabs(_ => 0), Slabs(_ => 0)], Size);
        Detect($"{Input} {words}").Fails(code, message);
    }
}
