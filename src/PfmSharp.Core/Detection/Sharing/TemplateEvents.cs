using PfmSharp.Core.Detection.Model;
using PfmSharp.Core.Detection.Search;
using PfmSharp.Core.Neural.Pooling;
using PfmSharp.Core.Simd;

namespace PfmSharp.Core.Detection.Sharing;

/// <summary>A template's activity as single events, of the durations that the model allows.</summary>
/// <param name="Boxcars">In order of onset.</param>
/// <param name="Amplitudes">In the units of the template's series.</param>
/// <param name="Response">To all of them.</param>
/// <param name="IsSustained">Whether they are blocks.</param>
internal sealed record TemplateEvents(Boxcar[] Boxcars, double[] Amplitudes, double[] Response, bool IsSustained)
{
    /// <summary>
    /// A longer event must gain this many nats over the briefest, and this share of its own gain: a brief one between two scans is also fitted
    /// a little better by a longer one.
    /// </summary>
    private const double LongerCost = 4, LongerShare = 0.07;

    /// <summary>Spells that are this many apart hardly bear on each other, so they are moved together, and a run needs only this many fits.</summary>
    private const int Turns = 4;

    /// <summary>Null if the template has no credible events that the settings allow.</summary>
    /// <param name="template">The activity.</param>
    /// <param name="problem">With the spike model, if the data are to choose it.</param>
    public static TemplateEvents? Of(Template template, DetectionProblem problem)
    {
        (_, Design design, DetectionSettings settings) = problem;
        double[] activity = template.Course.Fitted;
        double Height(Boxcar boxcar) => activity[boxcar.Start..boxcar.End].Average();
        Boxcar[] spells = template.HasEvents ? [.. template.Course.Spells(design.Layout).Select(spell => new Boxcar(spell.Start, spell.End))] : [];
        if (spells.Length == 0)
        {
            return null;
        }

        bool sustained = template.IsSustained;
        IEnumerable<(Boxcar Boxcar, double Amplitude)> events = !sustained ? Sharpen(spells, template, problem)
            : (settings.ChoosesModel ? spells : spells.SelectMany(spell => Split(spell, problem.Shapes))).Select(boxcar => (boxcar, Height(boxcar)));
        var kept = events.Where(one => settings.Positive ? one.Amplitude > 0 : one.Amplitude != 0).OrderBy(one => one.Boxcar.Start).ToList();
        var response = new double[design.Scans];
        kept.ForEach(one => design.Response.AddTo(response, design.Layout, one.Boxcar, [one.Amplitude]));
        return Rows.Dot(response, response) > 0 ? new([.. kept.Select(one => one.Boxcar)], [.. kept.Select(one => one.Amplitude)], response, sustained) : null;
    }

    // Into the longest allowed pieces.
    private static IEnumerable<Boxcar> Split(Boxcar spell, EventShapes shapes)
    {
        for (int start = spell.Start, end = spell.End; start < spell.End; (start, end) = (Math.Max(end, start + 1), spell.End))
        {
            while (end > start && !shapes.Allows(new Boxcar(start, end)))
            {
                end--;
            }

            if (end > start)
            {
                yield return new Boxcar(start, end);
            }
        }
    }

    // The posterior blurs brief events, so each spell becomes the allowed boxcar near it that fits the template's series best, given the others.
    private static IEnumerable<(Boxcar, double)> Sharpen(Boxcar[] spells, Template template, DetectionProblem problem)
    {
        var (series, fit) = (new VoxelSeries(problem.Design), new EventFit(problem.Design));
        series.Set(template.Series);
        fit.Start(series, level: 0);
        fit.Replace(spells.AsSpan(0, Math.Min(spells.Length, fit.Capacity)));
        (Boxcar[] boxcars, double variance) = (fit.Events.ToArray(), fit.Variance);
        for (int turn = 0; turn < Turns; turn++)
        {
            fit.Replace([.. boxcars.Where((_, i) => i % Turns != turn)]);
            for (int i = turn; i < boxcars.Length; i += Turns)
            {
                boxcars[i] = BestNear(boxcars[i], fit, variance, problem.Shapes);
            }
        }

        fit.Replace([.. boxcars.Where(problem.Shapes.Allows).Distinct()]);
        double[] weights = [.. fit.SolveWeights()];
        return fit.Events.ToArray().Select((boxcar, i) => (boxcar, weights[i * problem.Design.Response.Count]));
    }

    private static Boxcar BestNear(Boxcar spell, EventFit fit, double variance, EventShapes shapes)
    {
        double Merit(Boxcar boxcar)
        {
            double gain = fit.Probe(boxcar, 0, out _) is (double product, > 0 and double energy) ? product * product / energy : 0;
            return boxcar.Duration > shapes.Durations[0] ? gain - Math.Max(2 * LongerCost * variance, LongerShare * gain) : gain;
        }

        IEnumerable<Boxcar> near =
            from start in Enumerable.Range(spell.Start - 1, spell.Duration + 2)
            from end in Enumerable.Range(start + 1, spell.End + shapes.Durations[0] - start)
            where shapes.Allows(new Boxcar(start, end))
            select new Boxcar(start, end);
        return near.DefaultIfEmpty(spell).MaxBy(Merit);
    }
}
