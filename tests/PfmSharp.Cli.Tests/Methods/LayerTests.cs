using System.Text.RegularExpressions;
using PfmSharp.Cli.Tests.Bids;
using PfmSharp.Cli.Tests.Datasets;
using PfmSharp.Cli.Tests.Report;

namespace PfmSharp.Cli.Tests.Methods;

/// <summary>What the layers of docs/architecture.md promise.</summary>
public sealed partial class LayerTests
{
    private static readonly HashSet<string> Keys = [.. Commands.Standard.All.SelectMany(spec => spec.Flags()).Select(flag => flag.Key)];

    [Fact]
    public void Every_setting_that_a_message_names_is_a_flag()
    {
        string[] named = [.. Code("Core", "Analyses").SelectMany(line => NamedSetting().Matches(line)).Select(match => match.Groups[1].Value)];

        Assert.Contains("maxdf", named);
        Assert.Empty(named.Except(Keys));
    }

    [Fact]
    public void Only_the_command_line_spells_a_flag_or_touches_the_console()
    {
        static bool SpellsFlag(string line) => FlagInText().Matches(line).Any(match => Keys.Contains(match.Groups[1].Value));

        Assert.True(SpellsFlag("""warn("see -maxdf");"""));
        Assert.DoesNotContain(Code("Core", "Analyses"), line => SpellsFlag(line) || line.Contains("Console."));
    }

    [Theory]
    [InlineData("detect -polort x", "-polort")]
    [InlineData("detect -ats_cluster 0", "-ats_cluster")]
    [InlineData("detect -hrf GAM(", "-hrf")]
    [InlineData("detect -criteria bic -alpha 0.01", "-alpha")]
    [InlineData("detect -S0 free", "-S0")]
    [InlineData("lag --numskip x", "--numskip")]
    [InlineData("lag --brainmask absent.nii:GRAY", "--brainmask")]
    [InlineData("lag --timerange 9 3", "--timerange")]
    [InlineData("pfm -maxiter 0", "-maxiter")]
    public void A_wrong_option_stops_a_dry_run_even_where_the_files_are_damaged(string command, string flag)
    {
        using FakeStudy study = new FakeStudy().With("01");
        File.WriteAllText(study.Bold("01"), "damaged");
        File.Delete(study.Confounds("01"));

        study.Participant("--dry-run", "--command", command).Fails(2, "--command", flag);
    }

    [Theory]
    [InlineData("detect -input absent.nii -prefix p -polort x", "-polort")]
    [InlineData("detect -input absent.nii -prefix p -report page.txt", "-report")]
    [InlineData("lag absent.nii p --regressor absent.txt --regressorfreq 0", "--regressorfreq")]
    [InlineData("-input absent.nii -hrf BLOCK(", "-hrf")]
    public void Every_value_is_parsed_before_any_file_is_opened(string line, string flag) => InProcess.Pfm(line.Split(' ')).Fails(2, flag);

    [Theory]
    [InlineData("a~b'é<&.nii.gz")]
    [InlineData("a~b+orig.HEAD")]
    [InlineData("a~b.1D")]
    public void Plain_pfm_keeps_its_manifest_in_its_outputs_whatever_their_names(string beta)
    {
        using var work = new Workspace();
        File.Move(work["run.nii"], work["r~1.nii"]);
        string[] before = work.Names();

        work.Pfm($"-input @r~1.nii -beta @{beta} -fitts @f~t.nii -report @during.html").Succeeds();
        Assert.DoesNotContain(work.Names().Except(before), name => name.EndsWith(".json", StringComparison.Ordinal));
        work.Pfm($"report @{beta} -report @after.html").Succeeds();

        Assert.Contains("constant over time", work.Page("after.html").Warnings);
        Assert.Equal((work.Page("during.html").Methods, ""), (work.Page("after.html").Methods, work.Page("after.html").Lacks));
        Assert.Equal(work.Page("during.html").Map(0), work.Page("after.html").Map(0));
    }

    /// <summary>The lines of some projects, without comments.</summary>
    private static IEnumerable<string> Code(params string[] projects) =>
        from project in projects
        from path in Directory.EnumerateFiles(Path.Join(Repository.Root, "src", $"PfmSharp.{project}"), "*.cs", SearchOption.AllDirectories)
        from line in File.ReadLines(path)
        where !line.TrimStart().StartsWith("//", StringComparison.Ordinal)
        select line;

    [GeneratedRegex("""Setting\.Named\("([^"]+)"\)""")]
    private static partial Regex NamedSetting();

    [GeneratedRegex("""^[^"]*"(?:[^"]*[ (])?--?([A-Za-z]\w+)""")]
    private static partial Regex FlagInText();
}
