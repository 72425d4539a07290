using PfmSharp.Core.Detection.Inputs;
using PfmSharp.Core.Diagnostics;
using PfmSharp.Core.Signals;
using PfmSharp.Core.Voxels;

namespace PfmSharp.Core.Detection;

/// <summary>Settles what a run's values mean, and says so.</summary>
internal static class UnitChoice
{
    /// <summary>No fMRI noise is this large as a fraction, or this small in percent.</summary>
    private const double LargestFraction = 0.1, SmallestPercent = 0.03;

    /// <summary>Tissue has a temporal SNR of 20 or more, and the air around the head one of about 2.</summary>
    private const double FaintestRatio = 4;

    /// <summary>The rim of a good mask holds up to this share of faint series.</summary>
    private const double RimShare = 0.03;

    private static string UnitsSetting => Setting.Named("units");

    public static Units Decide(RunData data, ScanLayout layout, VoxelLoop loop, Action<Diagnostic> report)
    {
        SeriesSurvey[] surveys = Array.ConvertAll(data.Echoes, frames => SeriesSurvey.Of(frames, loop, layout.Kept));
        bool multiEcho = surveys.Length > 1;
        Units units = data.Units ?? Guess(surveys, data.Names);
        report(Diagnostic.Note("units", units switch
        {
            Units.Raw => "raw intensities: scaled to percent change from each run's mean",
            Units.Fraction => "the data are centred, and are taken as fractions of the mean"
                + (data.Units is null ? $" (see {UnitsSetting})" : ""),
            _ => "the data are centred, and are left as they are" + (multiEcho ? ": percent change" : ""),
        }));

        double size = surveys[0].TypicalDeviation;
        bool tooLarge = units == Units.Fraction && size > LargestFraction;
        bool tooSmall = units == Units.Percent && multiEcho && size is > 0 and < SmallestPercent;
        if (tooLarge || tooSmall)
        {
            string text =
                $"the typical s.d. is {size:G2}, which suggests {UnitsSetting} {(tooLarge ? "percent" : "fraction")}";
            report(Diagnostic.Warning("units-doubtful", $"{text}; if so, amplitudes are off by a factor of 100"));
        }

        if (units == Units.Raw)
        {
            DiagnoseFaint(surveys[0], report);
        }

        return units;
    }

    private static void DiagnoseFaint(SeriesSurvey survey, Action<Diagnostic> report)
    {
        int faint = survey.Mean.Zip(survey.Deviation, (mean, deviation) => mean / deviation)
            .Count(ratio => ratio is > 1 and < FaintestRatio);
        if (faint > 0)
        {
            string text = $"{faint:N0} of the {survey.Mean.Length:N0} series have a mean of under {FaintestRatio} "
                + "times their s.d., "
                + "as outside the brain, so their percent changes are huge";
            var warning = Diagnostic.Warning("faint-series", text, $"a {Setting.Named("mask")} that is tighter around the brain leaves them out", faint);
            report(faint > RimShare * survey.Mean.Length ? warning : warning with { Severity = Severity.Note });
        }
    }

    private static Units Guess(SeriesSurvey[] surveys, string[] names)
    {
        int raw = Array.FindIndex(surveys, survey => survey.LooksRaw);
        int centred = Array.FindIndex(surveys, survey => !survey.LooksRaw);
        if (raw >= 0 && centred >= 0)
        {
            throw new RunException(
                $"{names[raw]} holds raw intensities, but {names[centred]} is centred; all echoes need the same units "
                    + $"(see {UnitsSetting}).");
        }

        Units ofCentred = surveys.Length > 1 ? Units.Fraction : Units.Percent;
        return raw >= 0 ? Units.Raw : ofCentred;
    }
}
