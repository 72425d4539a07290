using CsCheck;
using PfmSharp.Cli.CommandLine;

namespace PfmSharp.Cli.Tests.CommandLine;

/// <summary>Quoted words are read back as they were. A failure prints its seed.</summary>
public sealed class QuotingTests : IDisposable
{
    private static readonly Gen<string[]> Words = Gen.String[Gen.Char["ab '\"\\$`~*?[]{}()<>|&;#!=%,-\t\né"], 0, 8].Array[1, 6];

    private readonly TempFolder folder = new();

    public void Dispose() => folder.Dispose();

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
