using PfmSharp.IO.Text;

namespace PfmSharp.Analyses.Networks;

/// <summary>Writes the tables of <c>pfm networks</c>. Runs and networks count from 1.</summary>
internal sealed class NetworkTables(NetworkSet found)
{
    public void Runs(TableWriter table)
    {
        table.Row("run", "result", "network", "count", "rate", "time_share", "mean_duration");
        foreach ((int run, var (result, members)) in found.Runs.Index())
        {
            for (int network = 0; network < found.Count; network++)
            {
                Occurrence[] own = [.. members.Where(member => member.Network == network).Select(member => member.Moment)];
                table.Number(run + 1).Text(result.Name).Number(network + 1).Number(own.Length).Number((float)(60 * own.Length / result.Seconds));
                table.Number((float)(Covered(own) / result.Seconds)).Number((float)(own.Sum(moment => moment.Duration) / own.Length)).EndRow();
            }
        }
    }

    public void Transitions(TableWriter table)
    {
        table.Row("run", "result", "from", "to", "count", "probability");
        foreach ((int run, var (result, members)) in found.Runs.Index())
        {
            ILookup<int, int> next = members.Zip(members.Skip(1)).ToLookup(pair => pair.First.Network, pair => pair.Second.Network);
            for (int from = 0; from < found.Count; from++)
            {
                for (int to = 0; to < found.Count; to++)
                {
                    int count = next[from].Count(network => network == to);
                    table.Number(run + 1).Text(result.Name).Number(from + 1).Number(to + 1);
                    table.Number(count).Number((float)count / next[from].Count()).EndRow();
                }
            }
        }
    }

    public void Stability(TableWriter table)
    {
        table.Row("k", "stability", "surrogate_stability", "chosen");
        foreach (Score score in found.Scores)
        {
            table.Number(score.K).Number(Math.Round(score.Stability, 4)).Number(Math.Round(score.OfSurrogates, 4));
            table.Number(score.K == found.Count ? 1 : 0).EndRow();
        }
    }

    public void Patterns(TableWriter table)
    {
        table.Row("network", "agreement", "surrogate_agreement", "p");
        foreach ((int network, PatternAgreement one) in found.Agreements.Index())
        {
            table.Number(network + 1).Number(Math.Round(one.Own, 4)).Number(Math.Round(one.OfSurrogates, 4)).Number((float)one.P).EndRow();
        }
    }

    public void Occurrences(TableWriter table)
    {
        table.Row("run", "result", "onset", "duration", "network", "sign", "voxels", "p", "similarity");
        foreach ((int run, var (result, members)) in found.Runs.Index())
        {
            foreach ((Occurrence moment, int network, double similarity) in members)
            {
                table.Number(run + 1).Text(result.Name).Number(moment.Onset).Number(moment.Duration).Number(network + 1);
                table.Number(moment.Sign).Number(moment.Voxels).Number((float)moment.P).Number(Math.Round(similarity, 3)).EndRow();
            }
        }
    }

    /// <summary>The seconds that lie in any of some moments, which are in order of onset.</summary>
    private static double Covered(Occurrence[] moments)
    {
        (double seconds, double end) = (0, double.NegativeInfinity);
        foreach (Occurrence moment in moments)
        {
            seconds += Math.Max(0, moment.Onset + moment.Duration - Math.Max(moment.Onset, end));
            end = Math.Max(end, moment.Onset + moment.Duration);
        }

        return seconds;
    }
}
