using PfmSharp.Cli.Tests.Datasets;

namespace PfmSharp.Cli.Tests.Inputs;

/// <summary>Onsets, time columns, recordings and outputs all count from the start of acquisition.</summary>
public sealed class ClockTests : OrdinaryRun
{
    private const string Recording = "--regressor @co2.tsv:co2";
    private const string Described = """{"SamplingFrequency": 10, "StartTime": -10, "Columns": ["pulse", "co2"]}""";

    [Theory]
    [InlineData(true, "", 1, "from the sidecar")]
    [InlineData(false, "", 1, "from the header")]
    [InlineData(true, "[5..$]", 11, "as scan 5")]
    public void Onsets_count_from_the_start_of_acquisition_and_outputs_keep_it(bool inSidecar, string selector, double first, string source)
    {
        Write("run.nii", Events());
        Put("run.json", inSidecar ? """{"StartTime": 1}""" : "{}");
        Patch("run.nii", TimeOffsetAt, inSidecar ? 0 : 1);

        Assert.Contains($"the first scan is at {first} s {source}", Detect($"-input @run.nii{selector}").Succeeds().Error);

        Assert.Equal([41, 141], Onsets());
        Assert.Equal(first, Table("p_ats.tsv")[0]["time"]);
        Assert.Equal(first, StartOf("p_activity.nii"));
    }

    [Theory]
    [InlineData("run.dtseries.nii[2..$]", "fit.dtseries.nii")]
    [InlineData("run.nii[2..$]", "fit+orig")]
    [InlineData("run.tsv{2..$}", "fit.tsv")]
    public void Every_format_keeps_the_start(string input, string output)
    {
        Copy("run.dtseries.nii");
        Write("run.nii", Events());
        PutRows("run.tsv", Scans, t => $"{Text(Wave(t))}\t{Text(Wave(-t))}", "a\tb");
        Put("run.json", input.Contains("dtseries") ? "{}" : """{"RepetitionTime": 2, "StartTime": 1}""");

        Pfm($"-input @{input} -fitts @{output} -beta NULL").Succeeds();

        Assert.Equal(5, StartOf(output));
    }

    [Theory]
    [InlineData(1, "")]
    [InlineData(0, "[5..$]")]
    public void Delays_against_a_recording_allow_for_the_runs_start(double start, string selector)
    {
        Write("run.nii", Travelling(_ => start));
        Put("run.json", $$"""{"StartTime": {{start}}}""");
        PutRecording("co2.tsv", "co2.json");

        Assert.Contains("at 10 Hz from the sidecar", Lag("run.nii" + selector, Recording).Succeeds().Error);

        Assert.All(DelayErrors(), error => Assert.Equal(0, error, 0.25));
    }

    [Fact]
    public void A_time_range_that_moves_the_run_against_its_recording_is_named()
    {
        Write("run.nii", Travelling(_ => 0));
        PutRecording("co2.tsv", "co2.json");

        Warns(Lag("run.nii", Recording + " --timerange 2 -1"), "moves the run 4 s");
    }

    [Fact]
    public void A_recording_inherits_its_sidecar_from_the_root()
    {
        const string Name = "study/sub-01/func/sub-01_task-rest_physio.tsv";
        Write("run.nii", Travelling(_ => 0));
        PutRecording(Name, "study/task-rest_physio.json");

        Lag("run.nii", $"--regressor @{Name}:co2").Succeeds();

        Assert.All(DelayErrors(), error => Assert.Equal(0, error, 0.25));
    }

    [Fact]
    public void A_long_fast_recording_is_averaged_down_and_keeps_its_time()
    {
        Write("run.nii", Travelling(_ => 0));
        PutRecording("co2.tsv", "co2.json");
        Lag("run.nii", Recording).Succeeds();
        double[] slow = DelayErrors(), samples = [.. Enumerable.Range(0, 2301).Select(i => Wave((0.1 * i) - 10))];
        PutRows("co2.tsv", 460_000, i => $"0\t0\t{double.Lerp(samples[i / 200], samples[(i / 200) + 1], i % 200 / 200.0):0.000}");
        Put("co2.json", """{"SamplingFrequency": 2000, "StartTime": -10, "Columns": ["trigger", "pulse", "co2"]}""");

        Assert.Contains("averaged down to 1000 Hz", Lag("run.nii", Recording).Succeeds().Error);

        Assert.All(DelayErrors().Zip(slow), pair => Assert.Equal(pair.Second, pair.First, 0.01));
    }

    [Theory]
    [InlineData("k", new[] { 0.0, 1 })]
    [InlineData("k-", new[] { 1.0, 0 })]
    [InlineData("j-", new[] { 1.0, 0 })]
    public void Slices_lie_along_their_encoding_direction(string direction, double[] listed)
    {
        Write("run.nii", Travelling(voxel => direction[0] == 'k' ? voxel / 8 : voxel / 4 % 2));
        Put("run.json", $$"""{"SliceTiming": [{{string.Join(',', listed)}}], "SliceEncodingDirection": "{{direction}}"}""");

        Lag("run.nii", "--slicetimes @run.json").Succeeds();

        double[] errors = DelayErrors();
        Assert.InRange(errors.Max() - errors.Min(), 0, 0.4);
    }

    [Fact]
    public void An_onset_includes_the_time_of_its_slice_unless_that_was_corrected()
    {
        Write("run.nii", Events());
        Put("run.json", """{"SliceTiming": [0, 1], "SliceEncodingDirection": "k-"}""");
        Assert.Contains("the time of its slice", Detect("-input @run.nii").Succeeds().Error);
        Assert.Equal([41, 141], Onsets());

        Put("run.json", """{"SliceTiming": [1, 0], "SliceTimingCorrected": true, "StartTime": 0.5}""");
        Detect("-input @run.nii").Succeeds();
        Assert.Equal([40.5, 140.5], Onsets());
    }

    [Fact]
    public void A_sidecar_may_be_sloppy_and_our_own_record_is_none()
    {
        Write("p.nii", Events());
        Put("sloppy.json", """{"StartTime": 1, "TaskName": "a", "TaskName": "a",}""");
        File.Copy(Folder["p.nii"], Folder["sloppy.nii"]);
        Assert.Equal(1, StartOf("sloppy.nii"));

        Detect("-input @p.nii[5..$]").Succeeds();
        Detect("-input @p.nii").Succeeds();

        Assert.Equal([40, 140], Onsets());
    }

    private double StartOf(string name) => InProcess.Info(Folder[name]).GetProperty("start_time").GetDouble();

    private void PutRecording(string table, string sidecar)
    {
        PutRows(table, 2300, i => $"{Text(Math.Sin(i))}\t{Text(Wave((0.1 * i) - 10))}");
        Put(sidecar, Described);
    }
}
