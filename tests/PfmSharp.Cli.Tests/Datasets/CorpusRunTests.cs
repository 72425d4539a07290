using PfmSharp.IO;

namespace PfmSharp.Cli.Tests.Datasets;

/// <summary>The format corpus through the main command, each file in its role.</summary>
public class CorpusRunTests
{
    private static string Baseline => CorpusRow.Path("same/float32.nii");

    [Theory]
    [InlineData(false, 45)]
    [InlineData(true, 1)]
    public void Every_bad_file_is_refused_with_its_name_and_cause_and_leaves_nothing(bool real, int count) =>
        CorpusRow.Check(CorpusRow.All(real).Where(row => row.IsRefused), count, row =>
        {
            using var folder = new TempFolder();
            InProcess.Pfm([.. Words(row), "-beta", folder["beta"]]).Fails(1, row.Stem, row.Cause);
            Assert.Empty(folder.Names());
        });

    [Fact]
    public void Every_copy_of_the_run_gives_the_same_result_in_its_own_format()
    {
        float[] expected = Beta("-input", Baseline);
        var copies = CorpusRow.All().Where(row => row is { Role: "input", IsRefused: false } && row.Numbers("checksum") is [397637905]);
        CorpusRow.Check(copies, 80, row =>
        {
            using var folder = new TempFolder();
            string name = folder["beta_" + Path.GetFileName(row.File)];
            var outcome = InProcess.Pfm("-input", row.Name, "-TR", "2", "-maxiter", "8", "-beta", name).Succeeds();
            Assert.True(expected.AsSpan().SequenceEqual(Values(name)));
            Assert.Equal(InProcess.Info(row.Name).GetProperty("space").GetString(), InProcess.Info(name).GetProperty("space").GetString());
            Assert.True(!row.Warns || row.File.Contains("unlike_sidecar") || outcome.Error.Contains(row.Cause), outcome.Error);
        });
    }

    [Fact]
    public void Every_copy_of_the_mask_and_of_the_regressors_gives_the_same_result()
    {
        var masks = CorpusRow.All().Where(row => row.Role == "mask" && row.File.StartsWith("same/", StringComparison.Ordinal));
        var tables = CorpusRow.All().Where(row => row is { Role: "lhs", IsRefused: false } && row.Numbers("checksum") is [1476.749]);
        foreach (var (rows, count) in new[] { (masks, 12), (tables, 21) })
        {
            float[] expected = Beta(Words(rows.First()));
            Assert.NotEqual(Beta("-input", Baseline), expected);
            CorpusRow.Check(rows, count, row => Assert.True(expected.AsSpan().SequenceEqual(Beta(Words(row)))));
        }
    }

    [Theory]
    [InlineData(false, 14)]
    [InlineData(true, 7)]
    public void Every_other_sound_input_runs(bool real, int count)
    {
        var others = CorpusRow.All(real).Where(row => !row.IsRefused && row.Numbers("nt") is [> 5] && (row.Role, row.File) switch
        {
            ("input", _) => row.Numbers("checksum") is not [397637905],
            ("hrf", var file) => !file.Contains("three"),
            _ => false,
        });
        CorpusRow.Check(others, count, row => Assert.Contains(Beta([.. Words(row), .. row.Numbers("tr_s") is [] && row.Role == "input" ? ["-TR", "2"] : Array.Empty<string>()]), value => value != 0));
    }

    [Theory]
    [InlineData("bad/warn/tr_zero.nii.gz", "no TR")]
    [InlineData("bad/warn/tr_2000_seconds.nii.gz", "implausible")]
    [InlineData("same/afni_bucket+orig", "no TR")]
    [InlineData("same/text/series_one.1D", "no TR")]
    public void A_run_without_a_plausible_TR_is_refused_naming_the_option(string file, string cause) =>
        InProcess.Pfm("-input", CorpusRow.Path(file), "-beta", "NULL", "-mean", Path.Combine(Path.GetTempPath(), "never-written")).Fails(1, cause, "-TR");

    private static string[] Words(CorpusRow row) => row.Role == "input" ? ["-input", row.Name] : ["-input", Baseline, row.Role == "lhs" ? "-LHS" : "-" + row.Role, row.Name];

    private static float[] Values(string name) => [.. Dataset.Open(name).Load(null, Workers.Single).SelectMany(frame => frame)];

    private static float[] Beta(params string[] words)
    {
        using var folder = new TempFolder();
        InProcess.Pfm([.. words, "-maxiter", "8", "-beta", folder["beta.nii"]]).Succeeds();
        return Values(folder["beta.nii"]);
    }
}
