using PfmSharp.Cli.CommandLine;
using PfmSharp.Core.Diagnostics;

namespace PfmSharp.Cli.Tests.CommandLine;

public class ArgumentParserTests
{
    private static readonly Flag<string> Input = Flag.Text("-input", "DSET", "");
    private static readonly Flag<string[]> Sets = Flag.Texts("-LHS", "SET...", "");
    private static readonly Flag<double[]> Range = Flag.Interval("--searchrange", "MIN MAX", Bounds.Any, "");
    private static readonly Flag<double?> Time = Flag.Number("-TR", "SECONDS", Bounds.Positive(), "");
    private static readonly Flag<int> Rule = Flag.Choice<int>("-criteria", "The rule.", new("bic", 1), new("aic", 2)).Or(1);
    private static readonly Flag<int> Steps = Flag.Whole("-steps", "N", new(1, 9), "How many, {range}.").Or(3);
    private static readonly Flag<bool> Quick = Flag.Switch("-quick", "");

    private static Arguments Parse(string line, params string[] positionals) => ArgumentParser.Parse(
        new CommandSpec
        {
            Name = "",
            Summary = "",
            Usage = "",
            Description = "",
            Positionals = positionals,
            Groups = [new("", Input, Sets, Range, Time, Rule, Steps, Quick)],
            Refused = [("old", "use -quick.")],
            Run = _ => 0,
        },
        line.Split(' '));

    [Fact]
    public void Values_reach_their_flags_in_either_spelling()
    {
        var arguments = Parse("--input @a+orig[0..$] -LHS a lag -searchrange -10 -.5 first -LHS 1D:0 -criteria AIC -quick true --TR=2.5 pfm", "A", "B", "C");
        Assert.Equal("@a+orig[0..$]", arguments.Get(Input));
        Assert.Equal(["a", "lag", "1D:0"], arguments.Get(Sets));
        Assert.Equal(-0.5, arguments.Get(Range)[1]);
        Assert.Equal(2, arguments.Get(Rule));
        Assert.Equal(2.5, arguments.Get(Time));
        Assert.Equal(["first", "true", "pfm"], arguments.Positionals);
    }

    [Fact]
    public void A_default_and_a_range_reach_both_the_parser_and_the_help()
    {
        Arguments arguments = Parse("-quick -quick");

        Assert.Equal((1, 3, null, true), (arguments.Get(Rule), arguments.Get(Steps), arguments.Get(Time), arguments.Get(Quick)));
        Assert.Equal(("The rule. Default: bic.", "How many, from 1 to 9. Default: 3."), (Rule.Help, Steps.Help));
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
    [InlineData("-steps 10", "a whole number from 1 to 9")]
    [InlineData("-steps 2.5", "a whole number")]
    [InlineData("--searchrange 3 1", "first value below")]
    [InlineData("-TR 0", "above 0")]
    public void A_wrong_line_is_refused_by_name(string line, string message) =>
        Assert.Contains(message, Assert.Throws<UsageException>(() => Parse(line)).Message);
}
