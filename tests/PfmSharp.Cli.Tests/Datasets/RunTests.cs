using PfmSharp.IO;
using PfmSharp.IO.Spaces;
using PfmSharp.IO.Writing;

namespace PfmSharp.Cli.Tests.Datasets;

/// <summary>How commands take their TR, mask, atlas and regressors.</summary>
public sealed class RunTests : IDisposable
{
    private const int Scans = 30;
    private static readonly VolumeSpace Grid = new(3, 2, 1, Affine.Diagonal(2, 2, 2));

    private readonly TempFolder folder = new();

    public void Dispose() => folder.Dispose();

    [Theory]
    [InlineData(2, "", "", 2, "")]
    [InlineData(0.72, "", "0.72", 0.72, "")]
    [InlineData(1, "\"RepetitionTime\": 2", "", 2, "the sidecar's is used")]
    [InlineData(1, "\"RepetitionTime\": 2", "3", 3, "-TR is used")]
    [InlineData(0, "\"RepetitionTime\": 2", "", 2, "has no TR")]
    [InlineData(0, "\"RepetitionTime\": 2", "3", 3, "sidecar")]
    [InlineData(2, "\"RepetitionTime\": 2000", "", 2, "implausible")]
    [InlineData(2000, "", "2", 2, "implausible")]
    [InlineData(0.015, "", "", 0.015, "marked as milliseconds")]
    [InlineData(2, "\"VolumeTiming\": [0, 2]", "3", 3, "unevenly")]
    [InlineData(2, "\"VolumeTiming\": [0, 2]", "", 0, "unevenly")]
    [InlineData(2, "", "3", 0, "differs from the TR in its header")]
    [InlineData(2, "\"RepetitionTime\": 2", "3", 0, "differs from the TR in its header")]
    public void The_TR_is_the_option_else_the_sidecar_else_the_header(double header, string sidecar, string option, double expected, string message)
    {
        File.WriteAllText(folder["run.json"], $"{{{sidecar}}}");
        string[] words = ["-input", Write("run.nii", Grid, Series(6), header), "-beta", folder["b.nii"]];
        var outcome = InProcess.Pfm(option.Length > 0 ? [.. words, "-TR", option] : words);
        if (expected == 0)
        {
            outcome.Fails(1, "-TR", message);
            return;
        }

        Assert.Contains(message, outcome.Succeeds().Error);
        Assert.Equal(expected, InProcess.Info(folder["b.nii"]).GetProperty("tr").GetDouble());
    }

    [Fact]
    public void A_TR_of_one_without_a_unit_is_doubted()
    {
        string path = Write("run.nii", Grid, Series(6), tr: 1);
        Assert.Empty(InProcess.Info(path).Strings("warnings"));

        byte[] bytes = File.ReadAllBytes(path);
        bytes[IO.Nifti.NiftiField.Units.Offset1] = 0;
        File.WriteAllBytes(path, bytes);
        Assert.Contains("may never have been set", Assert.Single(InProcess.Info(path).Strings("warnings")));
    }

    [Theory]
    [InlineData("run.nii[4..$]", "")]
    [InlineData("run.nii[0..$(2)]", "not consecutive")]
    [InlineData("run.nii[$..0]", "not consecutive")]
    [InlineData("wide.1D", "40 series of 30 scans")]
    [InlineData("wide.1D'", "")]
    public void A_doubtful_time_axis_is_announced(string name, string warning)
    {
        Write("run.nii", Grid, Series(6));
        Write("wide.1D", new TableSpace(40, false, ".1D"), Series(40));
        string error = InProcess.Pfm("-input", folder[name], "-TR", "2", "-maxiter", "2", "-beta", folder["b"]).Succeeds().Error;
        Assert.Contains(warning, error);
        Assert.Equal(warning.Length > 0, error.Contains($"warning: {folder[name]}"));
    }

    [Fact]
    public void A_BRIK_that_is_longer_than_its_HEAD_says_is_doubted()
    {
        string head = Write("run", Grid, Series(6));
        File.AppendAllText(folder["run+orig.BRIK"], "more");
        Assert.Contains("belong together", Assert.Single(InProcess.Info(head).Strings("warnings")));
    }

    [Fact]
    public void An_atlas_gives_the_result_of_its_mean_series_with_a_column_for_each_label()
    {
        float[][] frames = Series(6);
        string table = Write("means.1D", new TableSpace(2, false, ".1D"), [.. frames.Select(f => new[] { f[2], (float)(((double)f[0] + f[3]) / 2) })]);
        InProcess.Pfm("-input", table, "-TR", "2", "-fitts", folder["expected.tsv"], "-beta", "NULL").Succeeds();

        string[] words = ["-input", Write("run.nii", Grid, frames), "-atlas", Write("atlas.nii", Grid, [[70, 0, 4, 70, 9, 70]]), "-beta", "NULL"];

        // Our writer stores no NaN, so it is patched into the last voxel of the last scan.
        File.WriteAllBytes(folder["run.nii"], [.. File.ReadAllBytes(folder["run.nii"])[..^4], .. BitConverter.GetBytes(float.NaN)]);
        var outcome = InProcess.Pfm([.. words, "-mask", Write("mask.nii", Grid, [[1, 1, 1, 1, 0, 1]]), "-fitts", folder["fitts"]]).Succeeds();

        Assert.Equal(["label_4\tlabel_70", .. File.ReadAllLines(folder["expected.tsv"])], File.ReadAllLines(folder["fitts.tsv"]));
        Assert.Contains("no column: 9", outcome.Error);
        Assert.Contains("1 voxel with NaN", outcome.Error);
        Assert.Contains("-atlas", File.ReadAllText(folder["fitts.tsv.json"]));
        InProcess.Pfm([.. words, "-fitts", folder["f.nii"]]).Fails(1, "tables");
        InProcess.Pfm("-input", folder["run.nii"], "-atlas", Write("soft.nii", Grid, [[0.5f, 0, 0, 0, 0, 1]]), "-beta", folder["b"]).Fails(1, "soft.nii", "whole-number");
    }

    [Fact]
    public void A_surface_takes_a_mask_of_its_own_kind_only()
    {
        var left = new SurfaceSpace(3, "CortexLeft");
        string[] words = ["-input", Write("run.func.gii", left, Series(3)), "-beta", "NULL", "-mean", folder["mean"], "-mask"];

        InProcess.Pfm([.. words, Write("right.shape.gii", left with { Structure = "CortexRight" }, [[1, 0, 1]])]).Fails(1, "CortexLeft", "CortexRight");
        InProcess.Pfm([.. words, Write("volume.nii", Grid, [new float[6]])]).Fails(1, "another kind");
        InProcess.Pfm([.. words, Write("left.shape.gii", left, [[1, 0, 1]])]).Succeeds();
        Assert.Equal([true, false, true], Read(folder["mean.func.gii"])[0].Select(value => value != 0));
    }

    [Fact]
    public void Regressors_keep_their_order_and_names_and_missing_values_are_announced()
    {
        File.WriteAllLines(folder["c.tsv"], ["x\ty_0\ty_1", .. Series(3).Select((f, t) => FormattableString.Invariant($"{(t == 0 ? "n/a" : f[0])}\t{f[1] * t}\t{t}"))]);
        string[] words = ["-input", Write("run.nii", Grid, Series(6)), "-beta", "NULL", "-LHSest", folder["e.nii"], "-LHS"];
        var outcome = InProcess.Pfm([.. words, folder["c.tsv"] + "[y_*]", Write("pulse.nii", Grid, [.. Series(6).Reverse()]), folder["c.tsv"] + "[x]"]).Succeeds();

        Assert.Contains("n/a in 1 cell of x, read as 0", outcome.Error);
        Assert.Equal(["y_0_Coef", "y_1_Coef", "pulse_Coef", "x_Coef"], InProcess.Info(folder["e.nii"]).Strings("labels"));
        Assert.Contains("2 series fitted, 1 skipped", InProcess.Pfm("-input", folder["c.tsv"], "-TR", "2", "-beta", folder["b"]).Succeeds().Error);
    }

    [Fact]
    public void Every_sidecar_of_a_table_records_the_command()
    {
        float[][] frames = [.. Enumerable.Range(0, 200).Select(t => Enumerable.Range(0, 4).Select(n => 100 + MathF.Sin(0.3f * (t + n)) + MathF.Sin(0.13f * (t + n))).ToArray())];
        InProcess.Pfm("lag", Write("run.nii", Grid with { Nx = 2 }, frames), folder["o"], "--passes", "1", "--numnull", "0", "--nothresh").Succeeds();

        string[] tables = Directory.GetFiles(folder.Path, "*.tsv.gz");
        Assert.NotEmpty(tables);
        Assert.All(tables, table => Assert.Contains("--numnull 0", File.ReadAllText(table.Replace(".tsv.gz", ".json"))));
    }

    [Fact]
    public void An_output_never_replaces_an_input()
    {
        string[] words = ["-input", Write("run", Grid, Series(6)), "-mask", Write("mask.nii", Grid, [[1, 1, 1, 1, 1, 1]]), "-overwrite", "-beta"];
        InProcess.Pfm([.. words, folder["run"]]).Fails(1, "would replace");
        InProcess.Pfm([.. words, folder["mask.nii"]]).Fails(1, "would replace");
    }

    [Fact]
    public void A_run_that_will_not_fit_says_so_with_the_amount()
    {
        string input = Write("big.nii", new VolumeSpace(100, 100, 100, Grid.Affine), [.. Enumerable.Repeat(Array.Empty<float>(), 50)]);
        var start = PfmProcess.StartInfo(folder.Path, "-input", input);
        start.Environment["DOTNET_GCHeapHardLimit"] = "0x8000000";
        PfmProcess.Run(start).Fails(1, "big.nii", "needs about", "134.2 MB is available");
    }

    [Fact]
    public void Info_prints_the_facts_for_people()
    {
        string text = InProcess.Pfm("info", Write("run.nii.gz", Grid, Series(6), 0.72) + "[1..$]").Succeeds().Out;
        Assert.All(["NIfTI-1 (float32, gzip)", "3x2x1 voxels of 2x2x2 mm, RAS", "frames      29", "0.72 s, from the header"], fact => Assert.Contains(fact, text));
    }

    private static float[][] Series(int count)
    {
        var random = new Random(count);
        return [.. Enumerable.Range(0, Scans).Select(_ => Enumerable.Range(0, count).Select(_ => 100 + random.NextSingle()).ToArray())];
    }

    private static float[][] Read(string name) => Dataset.Open(name).Load(null, Workers.Single);

    private string Write(string prefix, Space space, float[][] frames, double tr = 2)
    {
        using var outputs = new OutputSet(false, new Provenance("1", "test"), CancellationToken.None);
        var planned = outputs.PlanDataset(folder[prefix], new OutputTemplate(space, null, tr), isTimeSeries: frames.Length > 1);
        planned.Write(OutputContent.Frames(frames), Workers.Single);
        outputs.Commit();
        return planned.Path;
    }
}
