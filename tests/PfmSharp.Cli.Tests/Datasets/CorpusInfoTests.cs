using System.Text.Json;
using PfmSharp.IO;

namespace PfmSharp.Cli.Tests.Datasets;

/// <summary>The format corpus through <c>pfm info</c>.</summary>
public class CorpusInfoTests
{
    [Theory]
    [InlineData(false, 147)]
    [InlineData(true, 18)]
    public void Every_readable_file_has_its_shape_TR_affine_and_values(bool real, int count) =>
        CorpusRow.Check(CorpusRow.All(real).Where(row => !row.IsRefused), count, CheckValues);

    [Theory]
    [InlineData(false, 11)]
    [InlineData(true, 2)]
    public void Every_doubtful_file_gets_a_warning_with_its_cause(bool real, int count) => CorpusRow.Check(
        CorpusRow.All(real).Where(row => row.Warns),
        count,
        row => Assert.Contains(InProcess.Info(row.Name).Strings("warnings"), warning => warning.Contains(row.Cause)));

    [Theory]
    [InlineData(false, 83)]
    [InlineData(true, 7)]
    public void A_sound_run_gets_no_warning(bool real, int count) => CorpusRow.Check(
        CorpusRow.All(real).Where(row => row is { Role: "input", IsRefused: false, Warns: false } && row.Numbers("tr_s").Length > 0),
        count,
        row => Assert.Empty(InProcess.Info(row.Name).Strings("warnings")));

    [Theory]
    [InlineData(false, 31)]
    [InlineData(true, 1)]
    public void Every_damaged_run_is_refused_with_its_cause(bool real, int count) => CorpusRow.Check(
        CorpusRow.All(real).Where(row => row is { Role: "input", IsRefused: true, Stem: not "one_volume" }),
        count,
        row => InProcess.Pfm("info", row.Name).Fails(1, row.Stem, row.Cause));

    private static void CheckValues(CorpusRow row)
    {
        var info = InProcess.Info(row.Name);
        Assert.Equal([.. row.Numbers("nx"), .. row.Numbers("ny"), .. row.Numbers("nz"), .. row.Numbers("nt")], info.Numbers("shape"));
        if (row.Role == "input")
        {
            Assert.Equal(row.Numbers("tr_s"), info.GetProperty("header_tr") is { ValueKind: JsonValueKind.Number } tr ? [tr.GetDouble()] : []);
        }

        double[] affine = info.GetProperty("affine").ValueKind == JsonValueKind.Null ? [] : info.Numbers("affine");
        Assert.Equal(row.Numbers("affine"), affine, (a, b) => Math.Abs(a - b) <= 1e-4);

        float[] values = [.. Dataset.Open(row.Name).Load(null, Workers.Single).SelectMany(frame => frame)];
        double scale = values.Where(float.IsFinite).Sum(value => (double)Math.Abs(value));
        double weighted = values.Select((value, n) => float.IsFinite(value) ? Math.Abs(value) * (1.0 + (n % 997)) : 0).Sum();
        Assert.Equal(row.Numbers("sum")[0], info.GetProperty("sum").GetDouble(), 1e-6 * scale);
        Assert.Equal(row.Numbers("checksum")[0], info.GetProperty("checksum").GetDouble(), 1e-6 * weighted);
        Assert.Equal(row.Numbers("nonfinite")[0], info.GetProperty("nonfinite").GetDouble());
    }
}
