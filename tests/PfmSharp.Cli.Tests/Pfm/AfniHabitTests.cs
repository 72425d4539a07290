using System.IO.Compression;
using PfmSharp.Cli.Tests.Report;

namespace PfmSharp.Cli.Tests.Pfm;

public sealed class AfniHabitTests : IDisposable
{
    private readonly Workspace work = new();

    public void Dispose() => work.Dispose();

    [Fact]
    public void A_name_that_is_taken_is_refused_changed_or_replaced_as_the_variable_says()
    {
        Run("AFNI_DECONFLICT", "NO", "-beta b.nii").Succeeds();
        Run("AFNI_DECONFLICT", "NO", "-beta b.nii").Fails(1, "b.nii");

        Assert.Contains("b_AA1.nii", Run("AFNI_DECONFLICT", "YES", "-beta b.nii").Succeeds().Error);
        Assert.Equal(work.Read("b.nii"), work.Read("b_AA1.nii"));

        Run("AFNI_DECONFLICT", "OVERWRITE", "-fitts b.nii").Succeeds();
        Assert.NotEqual(work.Read("b.nii"), work.Read("b_AA1.nii"));
    }

    [Fact]
    public void The_compressor_packs_a_BRIK_and_leaves_a_named_NIfTI_alone()
    {
        Run("AFNI_COMPRESSOR", "GZIP", "-beta b -fitts f.nii").Succeeds();
        Run("AFNI_COMPRESSOR", "", "-beta plain").Succeeds();

        Assert.Subset(work.Names().ToHashSet(), new HashSet<string> { "b+orig.BRIK.gz", "f.nii", "plain+orig.BRIK" });
        Assert.Equal(work.Read("plain+orig"), work.Read("b+orig"));
    }

    [Fact]
    public void A_compressed_output_is_one_gzip_member()
    {
        work.Pfm("-input @run.nii -mask @run_mask.nii -beta NULL -fitts @f.nii.gz -jobs 2").Succeeds();
        byte[] file = File.ReadAllBytes(work["f.nii.gz"]);
        using var inflated = new MemoryStream();
        new DeflateStream(new MemoryStream(file, 10, file.Length - 10), CompressionMode.Decompress).CopyTo(inflated);

        Assert.Equal(BitConverter.ToUInt32(file, file.Length - 4), inflated.Length);
        Assert.True(inflated.Length > 4 * Workspace.Nx * Workspace.Ny * Workspace.Nz * Workspace.Scans);
    }

    [Theory]
    [InlineData("-beta", "P_activity")]
    [InlineData("-Tstats_beta", "-save tstat")]
    public void Detect_names_the_counterpart_of_a_flag_of_plain_pfm(string flag, string counterpart) =>
        work.Pfm($"detect -input @run.nii {flag} @b").Fails(2, flag, counterpart);

    [Fact]
    public void The_files_of_a_command_do_not_depend_on_what_it_found()
    {
        work.Pfm("simulate -prefix @noise.nii -size 10 12 8 -scans 100 -amplitude 0").Succeeds();
        string[] Written(string run)
        {
            work.Pfm($"detect -input @{run}.nii -mask @run_mask.nii -moments -fwe 0.005 -prefix @{run}/p").Succeeds();
            work.Pfm($"networks -input @{run}/p -prefix @{run}/n").Succeeds();
            return [.. Directory.GetFiles(work[run]).Select(Path.GetFileName).Order()];
        }

        Assert.Equal(Written("run"), Written("noise"));
        Assert.Single(File.ReadLines(work["noise/p_moments.tsv"]));
    }

    private Outcome Run(string variable, string value, string outputs)
    {
        var start = PfmProcess.StartInfo(work.Path, $"-input run.nii -mask run_mask.nii {outputs}".Split(' '));
        start.Environment[variable] = value;
        return PfmProcess.Run(start);
    }
}
