using CsCheck;
using PfmSharp.Cli.CommandLine;
using PfmSharp.Cli.Tests.Datasets;
using PfmSharp.Cli.Tests.Report;

namespace PfmSharp.Cli.Tests.CommandLine;

/// <summary>Quoted words are read back as they were. A failure prints its seed.</summary>
public sealed class QuotingTests : IDisposable
{
    private static readonly Gen<string[]> Words = Gen.String[Gen.Char["ab '\"\\$`~*?[]{}()<>|&;#!=%,-\t\né"], 0, 8].Array[1, 6];

    private readonly TempFolder folder = new();

    public void Dispose() => folder.Dispose();

    [Fact]
    public void Splitting_undoes_joining() =>
        Words.Sample(words => Assert.Equal(words, ShellWords.Split(ShellWords.Join(words))), iter: 5000);

    [Fact]
    public void A_command_comes_back_from_within_another() => Words.Sample(
        words =>
        {
            string line = ShellWords.Join(["--command", ShellWords.JoinWithin(words)]);
            Assert.Equal(words, ShellWords.Split(ShellWords.Split(line)[1]));
        },
        iter: 5000);

    [Fact]
    public void A_report_finds_the_input_whatever_its_name() => Gen.String[Gen.Char["a '$~&;#=%é"], 1, 6].Sample(
        text =>
        {
            using var own = new TempFolder();
            string input = own[$"r{text}.nii"];
            File.Copy(CorpusRow.Path("same/float32.nii"), input);
            InProcess.Pfm("-input", input, "-maxiter", "4", "-beta", own["b.nii"], "-fitts", own["f.nii"]).Succeeds();

            InProcess.Pfm("report", own["b.nii"], "-report", own["page.html"]).Succeeds();

            StoredMember member = new WrittenPage(own["page.html"]).Series()[0];
            member.Matches(Volumes.Read(input).SeriesOf(member.Place), Assert.IsType<double[]>(member.Data));
        },
        iter: 20,
        threads: 1);

    [Fact]
    public void A_shell_reads_each_word_back()
    {
        Shell.Require("bash");
        Words.Sample(
            words =>
            {
                Outcome printed = Shell.Run(folder.Path, "bash", "-c", $@"printf '%s\0' {ShellWords.Join(words)}").Succeeds();
                Assert.Equal(words, printed.Out.Split('\0')[..^1]);
            },
            iter: 100);
    }
}
