using System.Text.RegularExpressions;

namespace PfmSharp.Cli.Tests.Shipping;

/// <summary>Runs what a newcomer would type or copy.</summary>
public sealed class ManualTests : IDisposable
{
    /// <summary>Sends 'dotnet run' to the checkout's project, which is built already.</summary>
    private const string Preamble = """
        set -euo pipefail
        checkout=$1 configuration=$2
        dotnet() {
            [[ "$1 $2 $4 $6" == 'run --project -c --' ]] || { echo "The test cannot run: dotnet $*" >&2; return 1; }
            command dotnet run --no-build --project "$checkout/$3" -c "$configuration" "${@:6}"
        }

        """;

    private readonly TempFolder folder = new();

    public ManualTests()
    {
        Directory.CreateDirectory(folder["samples"]);
        foreach (string file in Directory.GetFiles(Path.Join(Repository.Root, "samples")))
        {
            File.Copy(file, Path.Join(folder["samples"], Path.GetFileName(file)));
        }
    }

    public void Dispose() => folder.Dispose();

    [Theory]
    [InlineData("README.md")]
    [InlineData("docs/tutorial.md")]
    [InlineData("docs/guide.md")]
    [InlineData("docs/formats.md")]
    public void The_sh_blocks_of_a_page_run_in_order(string page)
    {
        Shell.Require("bash");
        var blocks = Regex.Matches(File.ReadAllText(Path.Join(Repository.Root, page)), "^```sh\n(.*?)^```", RegexOptions.Multiline | RegexOptions.Singleline);

        Shell.Run(folder.Path, "bash", "-c", Preamble + string.Concat(blocks.Select(block => block.Groups[1].Value)), page, Repository.Root, PackageTests.Configuration).Succeeds();

        Assert.NotEqual(["samples"], folder.Names());
    }

    [Theory]
    [InlineData("one-run.sh", "one-run/report.html")]
    [InlineData("afni-pipeline.sh", "afni-pipeline/events_z+orig.HEAD")]
    [InlineData("fmriprep-study.sh", "pfm-study/index.html")]
    public void A_sample_script_runs_as_it_is(string script, string result)
    {
        Shell.Require("bash", "awk");

        Shell.Run(folder.Path, "bash", "-c", "samples/" + script).Succeeds();

        Assert.True(File.Exists(folder[result]));
    }

    [Fact]
    public void The_sample_of_two_groups_finds_their_difference()
    {
        Shell.Require("bash", "awk");

        Shell.Run(folder.Path, "bash", "-c", "samples/two-groups.sh").Succeeds();

        // Four regions with six events or three in five minutes: 4.8 and 2.4 a minute.
        double[] figures = [.. File.ReadAllLines(folder["two-groups/difference.tsv"])[1].Split('\t').Select(cell => double.Parse(cell, null))];
        Assert.InRange(figures[0] / figures[1], 1.5, 2.5);
        Assert.True(figures[2] > 3 * figures[3], string.Join(' ', figures));
    }
}
