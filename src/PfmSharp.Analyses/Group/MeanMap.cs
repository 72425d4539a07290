using PfmSharp.IO.Spaces;

namespace PfmSharp.Analyses.Group;

/// <summary>The mean of runs' maps, in which each participant counts once. It holds no more than a few maps.</summary>
internal sealed class MeanMap(Space space)
{
    private readonly Sums ofParticipant = new(space.Count), ofStudy = new(space.Count);
    private string? participant;

    public Space Space => space;

    public int Runs { get; private set; }

    public int Participants { get; private set; }

    /// <summary>A participant's runs come one after another. False, with nothing added, for a map with other places.</summary>
    public bool TryAdd(string subject, RunMap map)
    {
        if (!space.Matches(map.Space, out Func<int, int>? toOwn) || !space.Names.SequenceEqual(map.Space.Names))
        {
            return false;
        }

        if (subject != participant)
        {
            CloseParticipant();
            (participant, Participants) = (subject, Participants + 1);
        }

        Runs++;
        ofParticipant.Add(place => map.Values[toOwn?.Invoke(place) ?? place]);
        return true;
    }

    /// <summary>The mean, which is 0 where no run has a value, and how many participants it rests on.</summary>
    public (float[] Mean, float[] Count) Finish()
    {
        CloseParticipant();
        IEnumerable<int> places = Enumerable.Range(0, space.Count);
        return ([.. places.Select(place => ofStudy.Counts[place] == 0 ? 0 : (float)ofStudy.Mean(place))], [.. ofStudy.Counts]);
    }

    private void CloseParticipant()
    {
        ofStudy.Add(ofParticipant.Mean);
        Array.Clear(ofParticipant.Totals);
        Array.Clear(ofParticipant.Counts);
    }

    private sealed class Sums(int places)
    {
        public double[] Totals { get; } = new double[places];

        public int[] Counts { get; } = new int[places];

        public double Mean(int place) => Totals[place] / Counts[place];

        public void Add(Func<int, double> valueAt)
        {
            for (int place = 0; place < Totals.Length; place++)
            {
                if (valueAt(place) is var value && double.IsFinite(value))
                {
                    Totals[place] += value;
                    Counts[place]++;
                }
            }
        }
    }
}
