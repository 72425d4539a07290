namespace PfmSharp.Cli.Tests.Pfm;

/// <summary>Compares every output with what 3dPFM wrote. The real cases need the reference data.</summary>
public class ReferenceCaseTests
{
    private const double Tolerance = 1e-4;

    /// <summary>3dPFM's z is inexact from here on.</summary>
    private const double LargestTrustedZ = 7;

    [Theory]
    [InlineData("sim_dantzig")]
    [InlineData("sim_lasso")]
    [InlineData("sim_lasso_aic")]
    [InlineData("sim_dantzig_nonzeros")]
    [InlineData("sim_lasso_nonzeros")]
    [InlineData("sim_help_example")]
    [InlineData("sim_voxelwise_lhs")]
    [InlineData("sim_lasso_motion")]
    [InlineData("sim_hrf_file")]
    [InlineData("sim_idx_hrf")]
    [InlineData("sim_hrf_vol")]
    [InlineData("real_localizer_dantzig")]
    [InlineData("real_localizer_lasso")]
    [InlineData("real_localizer_aic")]
    [InlineData("real_haxby_lhs")]
    [InlineData("real_haxby_nonzeros")]
    public void Every_output_matches_3dPFM(string name)
    {
        var cases = name.StartsWith("real_", StringComparison.Ordinal) ? Repository.Reference("3dpfm") : Repository.Data("3dpfm");
        var arguments = File.ReadLines(Path.Combine(cases, "cases.tsv")).Select(line => line.Split('\t')).Single(row => row[0] == name)[1].Split(' ');
        var outputs = Directory.GetFiles(Path.Combine(cases, name)).Select(path => Path.GetFileName(path)[..^".nii.gz".Length]).Where(output => output != "comparable").ToList();
        using var folder = new TempFolder();

        PfmProcess.Run(Path.Combine(cases, "inputs"), [.. arguments, .. outputs.SelectMany(output => new[] { "-" + output, folder[output + ".nii"] })]).Succeeds();

        var input = Volumes.Read(Path.Combine(cases, "inputs", arguments[1]));
        var comparable = Volumes.Read(Path.Combine(cases, name, "comparable.nii.gz"))[0];
        Assert.True(outputs.Count >= 17 && comparable.Count(value => value != 0) >= 46);
        var differences = new List<string>();
        foreach (var output in outputs)
        {
            var expected = Volumes.Read(Path.Combine(cases, name, output + ".nii.gz"));
            var actual = Volumes.Read(folder[output + ".nii"]);
            Assert.Equal((output, expected.Length), (output, actual.Length));
            Assert.All(actual, frame => Assert.True(frame.All(float.IsFinite), output));
            differences.AddRange(
                from voxel in Enumerable.Range(0, comparable.Length)
                where comparable[voxel] != 0 && !(output == "resid" && input.SeriesOf(voxel).Distinct().Count() == 1)
                from difference in Differences(output, expected.SeriesOf(voxel), actual.SeriesOf(voxel)).Take(1)
                select $"{output}, voxel {voxel}, {difference}");
        }

        Assert.True(differences.Count == 0, string.Join('\n', differences.Take(20)));
    }

    private static IEnumerable<string> Differences(string output, float[] expected, float[] actual)
    {
        var largest = expected.Where(float.IsFinite).Select(Math.Abs).DefaultIfEmpty().Max();
        return
            from t in Enumerable.Range(0, expected.Length)
            where float.IsFinite(expected[t]) && !(output.StartsWith("Z_", StringComparison.Ordinal) && expected[t] >= LargestTrustedZ)
            where Math.Abs(actual[t] - expected[t]) > Tolerance * (Math.Abs(expected[t]) + largest) || (output == "beta" && (actual[t] == 0) != (expected[t] == 0))
            select $"volume {t}: {actual[t]}, not {expected[t]}";
    }
}
