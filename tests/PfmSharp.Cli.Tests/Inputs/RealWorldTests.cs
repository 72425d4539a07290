using System.Globalization;
using PfmSharp.Cli.Tests.Report;
using PfmSharp.Core.Responses;
using PfmSharp.Core.Statistics;

namespace PfmSharp.Cli.Tests.Inputs;

/// <summary>Files as other programs and clusters leave them.</summary>
public sealed class RealWorldTests : IDisposable
{
    private const int DimInfoAt = 39, SliceCodeAt = 122, UnitsAt = 123, TrAt = 92, SliceDurationAt = 132;
    private static readonly int[] Onsets = [20, 62, 100, 144, 190, 240];
    private readonly Workspace work = new();

    public void Dispose() => work.Dispose();

    [Fact]
    public void A_replaced_input_is_named_and_not_used()
    {
        work.Write("trials.tsv", ["onset\tduration", "20\t0", "90\t0"]);
        work.Pfm("detect -input @run.nii -mask @run_mask.nii -moments -prefix @d").Succeeds();
        Assert.DoesNotContain("changed", work.Pfm("compare @d -events @trials.tsv -prefix @c").Succeeds().Error);
        work.Pfm("simulate -prefix @run.nii -size 10 12 8 -scans 100 -seed 9 -overwrite").Succeeds();

        Assert.All(
            ["report @d", "networks -input @d -prefix @n", "compare @d -events @trials.tsv -prefix @again"],
            line => Assert.Contains("changed", work.Pfm(line).Succeeds().Error));
        work.Pfm("detect -input @run.nii -mask @run_mask.nii -moments -prefix @d -overwrite").Succeeds();
        work.Pfm("report @c").Fails(1, "d.json", "has changed since");
    }

    [Fact]
    public void A_result_behind_a_link_finds_its_input()
    {
        Assert.SkipWhen(OperatingSystem.IsWindows(), "Links need a privilege on Windows.");
        Directory.CreateSymbolicLink(work["scratch"], Directory.CreateDirectory(work["lustre/users/me"]).FullName);
        work.PfmHere("detect -input run.nii -mask run_mask.nii -prefix scratch/d").Succeeds();
        File.Copy(work["run_mask.nii"], work["lustre/users/run.nii"]);

        Assert.DoesNotContain("warning", work.PfmHere("report scratch/d").Succeeds().Error);
        Assert.Contains("\"frames\": 1,", work.PfmHere("info scratch/../run.nii -json").Succeeds().Out);
    }

    [Fact]
    public void Wildcards_are_expanded_where_no_shell_has()
    {
        Array.ForEach([1, 2], n => work.Pfm($"detect -input @run.nii -mask @run_m*.nii -moments -surrogates 19 -prefix @s{n}/d").Succeeds());

        Assert.Contains("of 2 runs", work.Pfm("networks -input @s?/d.json -k 1 -prefix @n").Succeeds().Error);
        work.Pfm("response -input @run*.nii -prefix @r").Fails(2, "-input", "matches 3");
    }

    [Fact]
    public void Scans_that_XCP_D_deleted_keep_their_place_in_time()
    {
        static bool IsDeleted(int scan) => scan is >= 64 and < 70;
        work.Write("sub-01_task-a_outliers.tsv", ["framewise_displacement", .. Enumerable.Range(0, 150).Select(scan => IsDeleted(scan) ? "1" : "0")]);
        work.Write("sub-01_task-a_seg-x_timeseries.tsv", ["a\tb", .. Rows(2, Canonical).Where((_, scan) => !IsDeleted(scan))]);

        Assert.Contains("outliers.tsv", work.Pfm("detect -input @sub-01_task-a_seg-x_timeseries.tsv -TR 2 -prefix @d").Succeeds().Error);
        Assert.Contains(Column("d_events.tsv", "onset"), onset => Math.Abs(Number(onset) - 240) < 1);
    }

    [Theory]
    [InlineData(1, "0, 0.25, 0.5, 0.75, 1, 1.25, 1.5, 1.75")]
    [InlineData(2, "1.75, 1.5, 1.25, 1, 0.75, 0.5, 0.25, 0")]
    [InlineData(3, "0, 1, 0.25, 1.25, 0.5, 1.5, 0.75, 1.75")]
    [InlineData(6, "0.75, 1.75, 0.5, 1.5, 0.25, 1.25, 0, 1")]
    public void NIfTIs_slice_order_gives_slice_times(byte code, string times)
    {
        Patch((DimInfoAt, [3 << 4]), (SliceCodeAt, [code]), (SliceDurationAt, BitConverter.GetBytes(0.25f)));

        var facts = System.Text.Json.JsonElement.Parse(work.Pfm("info @run.nii -json").Succeeds().Out);

        Assert.Equal(times, string.Join(", ", facts.GetProperty("slice_times").EnumerateArray()));
    }

    [Fact]
    public void A_TR_that_was_never_set_is_overruled()
    {
        Patch((UnitsAt, [0]), (TrAt, BitConverter.GetBytes(1f)));

        Assert.Contains("TR 2 s", work.Pfm("-input @run.nii -TR 2 -beta NULL").Succeeds().Error);
    }

    [Theory]
    [InlineData("t.tsv", "0\t1", false, "column_0 column_1")]
    [InlineData("t.csv", ",0,1", true, "column_0 column_1")]
    [InlineData("t.tsv", "ROI #1\tV2 #2", false, "ROI #1 V2 #2")]
    public void The_header_of_a_table_is_no_scan_and_no_comment(string file, string header, bool hasIndex, string labels)
    {
        work.Write(file, [header, .. Rows(2, Canonical).Select((row, scan) => hasIndex ? $"{scan},{row.Replace('\t', ',')}" : row)]);

        Assert.Contains("150 scans", work.Pfm($"response -input @{file} -TR 2 -prefix @r").Succeeds().Error);
        Assert.Equal(labels, string.Join(' ', Column("r_responses.tsv", "label")).Replace("\"", ""));
    }

    [Theory]
    [InlineData("onset\tduration\ttrial_type", "{0}\t0\tgo")]
    [InlineData("\"onset\"\t\"duration\"\t\"trial_type\"", "\"{1}\"\t{0}\t0\t\"go\"")]
    [InlineData("# FSL", "{0} 0 1")]
    public void Events_in_any_form_give_the_response(string header, string row)
    {
        work.Write("t.tsv", ["a\tb", .. Rows(2, Canonical)]);
        work.Write("events.txt", [header, .. Onsets.Select((onset, i) => string.Format(null, row, onset, i + 1))]);
        work.Pfm("response -input @t.tsv -TR 2 -events @events.txt -prefix @r").Succeeds();

        Assert.All(Column("r_responses.tsv", "peak"), peak => Assert.InRange(Number(peak), 4.7, 5.3));
    }

    [Fact]
    public void Conditions_that_differ_only_in_case_are_named()
    {
        work.Write("t.tsv", ["a\tb", .. Rows(2, Canonical)]);
        work.Write("events.tsv", ["onset\tduration\ttrial_type", .. Onsets.Select(onset => $"{onset}\t0\t{(onset == 100 ? "Go" : "go")}")]);

        Assert.Contains("'go' and 'Go'", work.Pfm("response -input @t.tsv -TR 2 -events @events.tsv -prefix @r").Succeeds().Error);
    }

    [Fact]
    public void A_table_of_responses_knows_its_TR()
    {
        work.Write("t.tsv", ["a\tb", .. Rows(2, Canonical)]);
        work.Write("fast.tsv", ["a\tb", .. Rows(1, Canonical)]);
        work.Pfm("response -input @t.tsv -TR 2 -prefix @r").Succeeds();

        Assert.Contains("TR of 2 s", work.Pfm("detect -input @fast.tsv -TR 1 -hrf @r_hrfs.1D[0] -prefix @d").Succeeds().Error);
        Assert.Contains(Column("d_events.tsv", "onset"), onset => Math.Abs(Number(onset) - 100) < 1);
    }

    [Fact]
    public void A_response_with_a_long_tail_gets_a_warning_and_no_peak()
    {
        static double Mion(double t) => t <= 0 ? 0 : (-0.184 / 1.5 * Math.Exp(-t / 1.5)) + (0.33 / 4.5 * Math.Exp(-t / 4.5)) + (0.67 / 13.5 * Math.Exp(-t / 13.5));
        work.Write("t.tsv", ["a\tb", .. Rows(2, t => -Enumerable.Range(0, 80).Sum(step => Mion(t - (step / 4.0))))]);
        work.Write("events.tsv", ["onset\tduration", .. Onsets.Select(onset => $"{onset}\t20")]);

        Assert.Contains("cannot fit", work.Pfm("response -input @t.tsv -TR 2 -events @events.tsv -prefix @r").Succeeds().Error);
        Assert.Equal(["n/a", "n/a"], Column("r_responses.tsv", "peak_se"));
    }

    [Fact]
    public void Quick_keeps_dense_events_at_a_long_TR()
    {
        var random = new SeededRandom(1);
        double[] kernel = Core.Hrf.ResponseModel.Parse("GAM").SampleKernel(3).Samples;
        double[][] spikes = [.. Enumerable.Range(0, 200).Select(_ => Enumerable.Range(0, 600).Select(_ => random.NextNormal() is var z && Math.Abs(z) > 1.04 ? Math.Sign(z) : 0.0).ToArray())];
        work.Write("dense.1D", Enumerable.Range(0, 600).Select(t => string.Join(' ', spikes.Select(own =>
            kernel.Select((h, lag) => h * own.ElementAtOrDefault(t - lag)).Sum() + (0.12 * random.NextNormal())))));
        int[] Counts(string options)
        {
            work.Pfm($"-input @dense.1D -TR 3 -algorithm lasso -beta @b.1D -overwrite{options}").Succeeds();
            float[][] beta = work.Read("b.1D");
            return [.. spikes.Select((_, series) => beta.Count(frame => frame[series] != 0))];
        }

        Assert.All(Counts("").Zip(Counts(" -quick")).Where(pair => pair.First <= 300), pair => Assert.Equal(pair.First, pair.Second));
    }

    private static double Canonical(double seconds) => 5 * ResponseShape.Canonical.At(seconds);

    private static double Number(string text) => double.Parse(text, CultureInfo.InvariantCulture);

    /// <summary>Two series of whole numbers that respond at the <see cref="Onsets"/>.</summary>
    private static string[] Rows(double tr, Func<double, double> response)
    {
        var random = new SeededRandom(1);
        double Value(int scan) => Math.Round(10_000 + (300 * Onsets.Sum(onset => response((scan * tr) - onset))) + (20 * random.NextNormal()));
        return [.. Enumerable.Range(0, (int)(300 / tr)).Select(scan => $"{Value(scan)}\t{Value(scan)}")];
    }

    private string[] Column(string file, string name) => work.Column(file, name);

    private void Patch(params (int At, byte[] Bytes)[] fields)
    {
        byte[] bytes = File.ReadAllBytes(work["run.nii"]);
        Array.ForEach(fields, field => field.Bytes.CopyTo(bytes, field.At));
        File.WriteAllBytes(work["run.nii"], bytes);
    }
}
