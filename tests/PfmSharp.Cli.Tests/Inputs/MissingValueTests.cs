namespace PfmSharp.Cli.Tests.Inputs;

/// <summary>A missing value costs only the series that holds it.</summary>
public sealed class MissingValueTests : OrdinaryRun
{
    [Theory]
    [InlineData("detect -input @parcels.tsv -prefix @p", "p_activity.tsv")]
    [InlineData("-input @parcels.tsv -beta @beta.tsv", "beta.tsv")]
    public void A_parcel_without_values_is_skipped(string line, string output)
    {
        float[][] frames = Events();
        PutRows("parcels.tsv", Scans, t => $"{Text(frames[t][0])}\tn/a\t{Text(frames[t][1])}", "a\tb\tc");
        Put("parcels.json", """{"RepetitionTime": 2}""");

        Warns(Pfm(line), "NaN");

        float[][] activity = Read(output);
        Assert.All(activity, frame => Assert.Equal(0, frame[1]));
        Assert.All([0, 2], parcel => Assert.InRange(Array.IndexOf(activity.SeriesOf(parcel)[..50], activity.SeriesOf(parcel)[..50].Max()), 20, 21));
    }

    [Fact]
    public void A_column_that_was_not_chosen_costs_nothing()
    {
        Write("run.nii", Events());
        PutRows("confounds.tsv", Scans, t => $"{Text(Math.Sin(t))}\tn/a\tinf", "a\tb\tc");

        Assert.DoesNotContain("warning", Detect("-input @run.nii -LHS @confounds.tsv[a]").Succeeds().Error);
    }

    [Fact]
    public void A_few_missing_samples_move_no_delay()
    {
        Write("run.nii", Travelling(_ => 0));
        Lag("run.nii").Succeeds();
        double[] whole = DelayErrors();
        Spoil("run.nii", 30, 5, float.NaN);
        Spoil("run.nii", 60, 6, float.PositiveInfinity);

        Warns(Lag("run.nii"), "2 of 16", "bridged");

        Assert.All(DelayErrors().Zip(whole), pair => Assert.Equal(pair.Second, pair.First, 0.1));
    }

    [Theory]
    [InlineData(3, true)]
    [InlineData(400, false)]
    public void A_recordings_short_gap_is_bridged_and_a_long_one_refused(int missing, bool isBridged)
    {
        Write("run.nii", Travelling(_ => 0));
        PutRows("co2.tsv", 2100, i => $"n/a\t{Text(i >= 700 && i < 700 + missing ? double.NaN : Wave(0.1 * i))}", "pulse\tco2");

        Outcome outcome = Lag("run.nii", "--regressor @co2.tsv:co2 --regressorfreq 10");

        if (isBridged)
        {
            Warns(outcome, "lacks 3 samples");
            Assert.All(DelayErrors(), error => Assert.Equal(0, error, 0.25));
        }
        else
        {
            outcome.Fails(1, "co2.tsv", "40 s");
        }
    }
}
