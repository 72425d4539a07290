using PfmSharp.Core.Voxels;

namespace PfmSharp.Analyses.Views;

/// <summary>Each member's mean and standard deviation over time. Both are 0 for a series that is not finite.</summary>
/// <param name="Mean">In the input's units.</param>
/// <param name="Deviation">Likewise.</param>
/// <param name="HasBaseline">If not, the run was centred, and its mean image is noise.</param>
internal sealed record Background(float[] Mean, float[] Deviation, bool HasBaseline)
{
    /// <param name="frames">The run.</param>
    /// <param name="loop">Threads and cancellation.</param>
    /// <param name="columns">Each member's place in a frame; null where a frame holds just the members.</param>
    /// <param name="kept">False for each censored scan; null for none.</param>
    public static Background Of(float[][] frames, VoxelLoop loop, int[]? columns = null, bool[]? kept = null)
    {
        var survey = SeriesSurvey.Of(frames, loop, kept);
        if (columns is not null)
        {
            SeriesSurvey all = survey;
            survey = new SeriesSurvey(Array.ConvertAll(columns, place => all.Mean[place]), Array.ConvertAll(columns, place => all.Deviation[place]));
        }

        float[] WhereFinite(double[] values) => [.. values.Select((value, i) => float.IsFinite((float)survey.Deviation[i]) ? (float)value : 0)];
        return new Background(WhereFinite(survey.Mean), WhereFinite(survey.Deviation), survey.LooksRaw);
    }
}
