using PfmSharp.Core.Detection.Model;

namespace PfmSharp.Core.Detection.Search;

/// <summary>Splits a group's voxels by the events that they share, since a large group holds several networks, each with its own.</summary>
internal static class EventPatterns
{
    /// <summary>Each further pattern gives noise another chance to match, and raises the threshold for all.</summary>
    private const int MostPatterns = 12;

    /// <summary>Rounds of choosing a pattern's voxels by its events, and its events by its voxels.</summary>
    private const int Refinements = 3;

    /// <summary>Grows a pattern from the commonest event, sets its voxels aside, and goes on with the rest until they share nothing.</summary>
    /// <param name="voxels">The boxcars that each voxel chose.</param>
    /// <param name="prior">What they would choose by chance.</param>
    public static SharedEvents[] Find(List<Boxcar[]> voxels, EventPrior prior)
    {
        var patterns = new List<SharedEvents>();
        while (patterns.Count < MostPatterns && SharedEvents.Among(voxels, prior).Commonest is { } seed)
        {
            Predicate<Boxcar[]> belongs = events => events.Contains(seed);
            SharedEvents pattern = SharedEvents.None;
            for (int round = 0; round < Refinements && SharedEvents.Among(voxels.FindAll(belongs), prior) is { Commonest: not null } refined; round++)
            {
                pattern = refined;
                belongs = events => refined.Credit(events) > 0;
            }

            if (pattern == SharedEvents.None)
            {
                break;
            }

            patterns.Add(pattern);
            voxels = voxels.FindAll(events => !belongs(events) && !events.Contains(seed));
        }

        return [.. patterns];
    }
}
