using System.Collections.Concurrent;
using System.Globalization;
using PfmSharp.Cli.Tests.Datasets;

namespace PfmSharp.Cli.Tests.Lag;

/// <summary>Options against what rapidtide 3.2.0 wrote under them.</summary>
public sealed class RapidtideTests : IDisposable
{
    private static readonly string[][] OptionRows = Rows(Repository.Data("lag/options.tsv"));
    private static readonly int[] SampledVoxels = Array.ConvertAll(OptionRows[0][3..], int.Parse);
    private static readonly ConcurrentDictionary<(string Options, string Map), float[]> SampledMaps = new();

    private readonly TempFolder folder = new();

    public static TheoryData<string> Options => [.. OptionRows[1..].Select(row => row[0])];

    public void Dispose() => folder.Dispose();

    [Theory]
    [InlineData("ph_default")]
    [InlineData("ph_regressor")]
    [InlineData("ph_masks")]
    [InlineData("ph_timerange")]
    [InlineData("ph_numskip")]
    [InlineData("ph_hybrid")]
    [InlineData("ph_weightNone")]
    [InlineData("ph_derivs")]
    [InlineData("ph_nosmooth")]
    [InlineData("ph_filterfreqs")]
    [InlineData("ph_source")]
    [InlineData("ph_acfix")]
    [InlineData("cvr_CVR")]
    [InlineData("cvr_gas")]
    [InlineData("loc_denoising")]
    [InlineData("loc_delaymapping")]
    public void A_command_line_gives_its_maps(string name)
    {
        string cases = name.StartsWith("loc_", StringComparison.Ordinal) ? Repository.Reference("lag/options") : Repository.Data("lag");
        LagRun run = Lag(cases, Rows(Path.Join(cases, "cases.tsv")).Single(row => row[0] == name)[1]);

        float[] fitted = Volumes.Read(Path.Join(cases, name, "corrfit_mask.nii.gz"))[0];
        Assert.Equal(fitted, run.Map("corrfit_mask"));
        string[] maps = Directory.GetFiles(Path.Join(cases, name), "*_map.nii.gz");
        Assert.InRange(maps.Length, 3, 4);
        foreach (string file in maps)
        {
            string map = Path.GetFileName(file).Split('.')[0];
            double limit = map.StartsWith("maxtime", StringComparison.Ordinal) ? 0.05 : 0.01;
            double error = Quantile(Errors(Volumes.Read(file)[0], run.Map(map)).Where((_, voxel) => fitted[voxel] > 0), 0.99);
            Assert.True(error <= limit, $"99 % of {map} are only within {error}.");
        }
    }

    /// <summary>Some options move a map very little, so it must also be nearer to rapidtide's than the map without the option is.</summary>
    [Theory]
    [MemberData(nameof(Options))]
    public void An_option_gives_its_delays(string option)
    {
        string[] row = OptionRows.Single(row => row[0] == option);
        (string beside, string map) = (row[1], row[2]);
        float[] expected = Array.ConvertAll(row[3..], cell => float.Parse(cell, CultureInfo.InvariantCulture));

        float[] errors = Errors(expected, Sampled($"{beside} {option}", map));

        double without = Quantile(Errors(expected, Sampled(beside, map)), 0.5);
        Assert.InRange(Quantile(errors, 0.5), 0, Math.Min(0.01, without / 2));
        Assert.InRange(Quantile(errors, 0.9), 0, 0.05);
    }

    private static string[][] Rows(string path) => [.. File.ReadLines(path).Select(line => line.Split('\t'))];

    private static float[] Errors(float[] expected, float[] actual) => [.. expected.Zip(actual, (a, b) => Math.Abs(a - b))];

    private static double Quantile(IEnumerable<float> values, double share) => values.Order().ElementAt((int)(share * values.Count()));

    private float[] Sampled(string options, string map) => SampledMaps.GetOrAdd((options, map), _ =>
    {
        const string Common = "ph_bold.nii.gz out --corrmask ph_mask.nii.gz --numnull 0 --outputlevel min --nodenoise -overwrite";
        float[] values = Lag(Repository.Data("lag"), $"{Common} {options}").Map(map);
        return Array.ConvertAll(SampledVoxels, voxel => values[voxel]);
    });

    private LagRun Lag(string cases, string line)
    {
        string Placed(string word) => word switch
        {
            "out" => folder["out"],
            _ when word.Contains(".nii") || word.Contains(".txt") => Path.Join(cases, "inputs", word),
            _ => word,
        };

        return new LagRun(folder["out"], InProcess.Pfm(["lag", .. line.Split(' ').Select(Placed), "-jobs", "1"]));
    }
}
