using PfmSharp.Core.Hrf;
using PfmSharp.Core.Signals;
using PfmSharp.IO.Spaces;

namespace PfmSharp.Cli.Tests.Responses;

public sealed class ResponseCommandTests : ResponseRun
{
    [Theory]
    [InlineData("", "5")]
    [InlineData(Events, "10")]
    public void Each_parcel_gets_its_response_or_the_canonical_one(string timing, string events)
    {
        Outcome outcome = Respond($"{Input} {Parcels} {timing}").Succeeds();
        Dictionary<string, string>[] rows = Regions();
        float[][] kernels = Read("r_hrf.nii");

        Assert.Equal(timing.Length == 0, outcome.Error.Contains("never a pure delay"));
        Assert.All(Peaks, (peak, slab) =>
        {
            Assert.Equal(peak, Number(rows[slab]["peak"]), 0.1);
            Assert.Equal(1.052 * peak, Number(rows[slab]["fwhm"]), 0.15);
            Assert.InRange(Number(rows[slab]["peak_se"]), 0.002, 0.06);
            Assert.Equal(events, rows[slab]["events"]);
            Assert.All(["peak", "peak_se", "fwhm", "fwhm_se"], name =>
                Assert.Equal(Number(rows[slab][name]), Read($"r_{name}.nii")[0][slab * PerSlab], 1e-3));
            Assert.Equal(2 + (2 * slab), Array.IndexOf(kernels.SeriesOf(slab * PerSlab), 1), 1.0);
        });
        Assert.Equal(("3", "n/a", "n/a", "no response"), (rows[2]["label"], rows[2]["peak"], rows[2]["fwhm_se"], rows[2]["status"]));
        Assert.Equal(0, Read("r_peak.nii")[0][^1]);
        double[] canonical = ResponseModel.Parse("SPMG1").SampleBasis(2).Functions[0];
        Assert.All(kernels, (frame, lag) => Assert.Equal(canonical.ElementAtOrDefault(lag), frame[^1], 1e-4));
    }

    [Fact]
    public void Plain_pfm_takes_the_responses_either_way()
    {
        Respond($"{Input} {Parcels}").Succeeds();
        Pfm($"{Input} -hrf_vol @r_hrf.nii -algorithm lasso -beta @volume.nii").Succeeds();
        Pfm($"{Input} -hrf @r_hrfs.1D -idx_hrf @r_idx.nii -algorithm lasso -beta @index.nii").Succeeds();

        Assert.Equal(Read("volume.nii"), Read("index.nii"));
        Assert.All(Onsets[1], onset => Assert.InRange(Read("volume.nii")[((onset / 2) - 1)..((onset / 2) + 2)].Sum(frame => frame[PerSlab]), 10, 30));
    }

    [Fact]
    public void Neighbourhoods_map_the_peak_on_any_number_of_threads()
    {
        Respond($"{Input} -jobs 3", "other").Succeeds();
        Respond($"{Input} -jobs 1").Succeeds();
        float[] peaks = Read("r_peak.nii")[0];

        Assert.Equal(Read("other_peak_se.nii"), Read("r_peak_se.nii"));
        Assert.All(peaks[..(PerSlab / 2)], peak => Assert.Equal(Peaks[0], peak, 0.2));
        Assert.All(peaks[(3 * PerSlab / 2)..(2 * PerSlab)], peak => Assert.Equal(Peaks[1], peak, 0.3));
        Assert.All(peaks[(2 * PerSlab)..], peak => Assert.Equal(0, peak));
        Assert.False(File.Exists(Folder["r_responses.tsv"]));
    }

    [Fact]
    public void A_surface_is_grouped_by_its_series()
    {
        Volumes.Write(Folder["run.func.gii"], Frames, new SurfaceSpace(3 * PerSlab), 2);
        Respond("-input @run.func.gii -TR 2").Succeeds();
        float[] peaks = Read("r_peak.func.gii")[0];

        Assert.InRange(peaks.Where((peak, i) => Math.Abs(peak - Peaks.ElementAtOrDefault(i / PerSlab)) < 0.3).Count(), 2.4 * PerSlab, 3 * PerSlab);
    }

    [Fact]
    public void Each_column_of_a_table_stands_alone_under_its_name()
    {
        IEnumerable<string> rows = Frames.Select(frame => string.Join('\t', frame.Chunk(PerSlab).Select(slab => slab.Average())));
        File.WriteAllLines(Folder["run.tsv"], rows.Prepend("quick\tslow\tidle"));
        Respond("-input @run.tsv -TR 2").Succeeds();

        Assert.Equal(["quick estimated", "slow estimated", "idle no response"], Regions().Select(row => $"{row["label"]} {row["status"]}"));
        Assert.Equal(Peaks[1], Number(Regions()[1]["peak"]), 0.1);
        Assert.All(["-hrf_vol @r_hrf.tsv", "-hrf @r_hrfs.1D -idx_hrf @r_idx.tsv"], responses =>
        {
            Pfm($"detect -input @run.tsv -TR 2 {responses} -prefix @p -overwrite").Succeeds();
            Assert.All(Onsets[1], onset => Assert.Equal(2, Read("p_activity.tsv")[onset / 2][1], 0.2));
        });
    }

    [Theory]
    [InlineData("", "\"StartTime\": 1", 1)]
    [InlineData("[5..$]", "\"TaskName\": \"x\"", 0)]
    [InlineData("", "\"SliceTiming\": [1, 1, 1, 1, 0.5, 0.5, 0.5, 0.5, 0, 0, 0, 0], \"SliceTimingCorrected\": false", 1)]
    public void Onsets_are_on_the_clock_of_the_acquisition(string selector, string sidecar, double later)
    {
        File.WriteAllText(Folder["run.json"], $"{{\"RepetitionTime\": 2, {sidecar}}}");
        Respond($"{Input}{selector} {Parcels} {Events}").Succeeds();
        Assert.Equal(Peaks[0] + later, Number(Regions()[0]["peak"]), 0.1);
    }

    [Fact]
    public void Confounds_and_censored_scans_have_no_say()
    {
        double[] confound = [.. Enumerable.Range(0, Scans).Select(t => Signal(0, t + 1))];
        WriteColumn("confound.1D", confound);
        WriteColumn("keep.1D", Enumerable.Range(0, Scans).Select(t => t is > 60 and < 70 ? 0.0 : 1));
        Write("run.nii", [.. Frames.Select((frame, t) => Array.ConvertAll(frame, value => value + (float)(30 * confound[t])))], Size);
        Respond($"{Input} {Parcels} -LHS @confound.1D -censor @keep.1D -polort 2").Succeeds();

        Assert.Equal(Peaks[1], Number(Regions()[1]["peak"]), 0.15);
        Assert.Equal("n/a", Regions()[2]["peak"]);
    }

    [Fact]
    public void Filtered_data_give_a_response_only_with_their_events()
    {
        double[] taps = new Core.Detection.Noise.TemporalFilter(2, 0, 0.1, Order: 2).SignalTaps();
        double[][] series = [.. Enumerable.Range(0, 3 * PerSlab).Select(voxel => Array.ConvertAll(Frames, frame => (double)frame[voxel]))];
        Array.ForEach(series, values => Fir.Smooth(taps, values));
        Write("run.nii", [.. Frames.Select((_, t) => Array.ConvertAll(series, values => (float)values[t]))], Size);

        Assert.Contains("low-pass", Respond($"{Input} {Parcels}").Succeeds().Error);
        Assert.All(Regions(), row => Assert.Equal("filtered", row["status"]));
        Respond($"{Input} {Parcels} {Events}").Succeeds();
        Assert.Equal(Peaks[0], Number(Regions()[0]["peak"]), 0.2);
        Assert.Equal(1.052 * Peaks[0], Number(Regions()[0]["fwhm"]), 0.4);
    }

    [Theory]
    [InlineData("", "onset\tduration\n20000\t0\n", "has no trial within the run's 320 s")]
    [InlineData("", "onset\tduration\n", "events.tsv")]
    [InlineData("[0..29]", "onset\tduration\n20\t0\n", "too few scans")]
    [InlineData("[0..50,60..159]", "onset\tduration\n20\t0\n", "not consecutive")]
    public void Bad_input_is_refused_and_leaves_nothing(string selector, string events, string message)
    {
        File.WriteAllText(Folder["events.tsv"], events);
        Respond($"{Input}{selector} {Events}").Fails(1, message);
        Assert.Equal(["events.tsv", "parcels.nii", "run.nii"], Folder.Names());
    }
}
