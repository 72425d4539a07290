using PfmSharp.Cli.CommandLine;

namespace PfmSharp.Cli.Tests.CommandLine;

public class ArgumentParserTests
{
    private static readonly Flag Input = new("-input", "DSET", "");
    private static readonly Flag Sets = new("-LHS", "SET...", "") { Repeatable = true };
    private static readonly Flag Range = new("--searchrange", "MIN MAX", "");
    private static readonly Flag Time = new("-TR", "SECONDS", "");
    private static readonly Flag Rule = Flag.OneOf("-criteria", "bic|aic", "");
    private static readonly Flag Quick = Flag.Switch("-quick", "");

    private static Arguments Parse(string line, params string[] positionals) => ArgumentParser.Parse(
        new CommandSpec
        {
            Name = "",
            Summary = "",
            Usage = "",
            Description = "",
            Positionals = positionals,
            Groups = [new("", Input, Sets, Range, Time, Rule, Quick)],
            Refused = [("old", "use -quick.")],
            Run = _ => 0,
        },
        line.Split(' '));

    [Fact]
    public void Values_reach_their_flags_in_either_spelling()
    {
        var arguments = Parse("--input @a+orig[0..$] -LHS a lag -searchrange -10 -.5 first -LHS 1D:0 -criteria AIC -quick true --TR=2.5 pfm", "A", "B", "C");
        Assert.Equal("@a+orig[0..$]", arguments.Text(Input));
        Assert.Equal(["a", "lag", "1D:0"], arguments.Texts(Sets));
        Assert.Equal(-0.5, arguments.Number(Range, index: 1));
        Assert.Equal("aic", arguments.Text(Rule));
        Assert.Equal(2.5, arguments.Positive(Time));
        Assert.Equal(["first", "true", "pfm"], arguments.Positionals);
    }

    [Theory]
    [InlineData("-inptu a", "Did you mean -input?")]
    [InlineData("-LHS a.1D -jbos 2", "-jbos is not an option")]
    [InlineData("-LHS a.1D \u2013quick", "Did you mean -quick?")]
    [InlineData("-input -quick", "-input needs a value")]
    [InlineData("-input ", "-input needs a value")]
    [InlineData("-input a -input b", "more than once")]
    [InlineData("-input a lag", "'lag' belongs to no option")]
    [InlineData("--searchrange 1 -quick", "needs 2 values")]
    [InlineData("-quick=no", "'no' belongs to no option")]
    [InlineData("-criteria 7", "one of bic, aic")]
    [InlineData("--old", "--old is not supported: use -quick.")]
    [InlineData("-TR 2,5", "decimal mark")]
    [InlineData("-TR NaN", "takes a number")]
    [InlineData("-TR 0", "above 0")]
    public void A_wrong_line_is_refused_by_name(string line, string message) =>
        Assert.Contains(message, Assert.Throws<UsageException>(() => Parse(line).Positive(Time)).Message);
}
