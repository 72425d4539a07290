using System.Runtime.InteropServices;
using MathNet.Numerics;
using PfmSharp.Core.Detection.Model;
using PfmSharp.Core.Detection.Search;
using PfmSharp.Core.Hrf;
using PfmSharp.Core.Simd;

namespace PfmSharp.Core.Neural;

/// <summary>
/// Takes the times of a pool's spells of activity as <b>trials</b>, and measures each in the voxel itself by
/// generalised least squares. One thread uses it.
/// </summary>
internal sealed class TrialFit(VoxelSearch voxel, Timing timing)
{
    /// <summary>
    /// A pool's t counts as no more than this when an edge is placed, since the response is not known better.
    /// </summary>
    private const double HighestT = 6;

    /// <summary>
    /// A pool's members are chosen to be like the voxel, so the residual understates the error of their difference.
    /// </summary>
    private const double DifferenceInflation = 1.8;

    /// <summary>
    /// Trials are as likely brief as not where brief events explain this share of what they do: a response that peaks
    /// 2 s late gives that, and blocks of 10 s much less. The log odds rise by so much over the whole range of shares.
    /// </summary>
    private const double BriefShare = 0.92, BriefSlope = 40;

    /// <summary>
    /// A t counts as no more than this when a brief trial is placed, which leaves it a doubt of a second.
    /// </summary>
    private const double BriefT = 3.4;

    /// <summary>In units of the response's resolution: how far the timing's doubt reaches beyond a spell.</summary>
    private const double RimWidth = 1.5;

    private readonly Design design = voxel.Problem.Design;
    private readonly List<Boxcar> spells = [], boxcars = [], extents = [];
    private readonly double[] difference = new double[voxel.Problem.Design.Scans];

    /// <summary>The trials in the voxel.</summary>
    public EventFit Own { get; } = new(voxel.Problem.Design);

    /// <summary>The same in the pool's mean.</summary>
    public EventFit Pooled { get; } = new(voxel.Problem.Design);

    /// <summary>For each trial, the scans of the timing that belong to it.</summary>
    public IReadOnlyList<Boxcar> Extents => extents;

    /// <summary>Each trial's size in the voxel, over that which the timing gave it.</summary>
    public TrialSize[] Sizes { get; private set; } = [];

    /// <summary>
    /// The log-likelihood ratio, in the voxel, of the pool's trials times one factor against no events.
    /// </summary>
    public double Evidence { get; private set; }

    /// <summary>
    /// Whether their mean t in the voxel is below that which would place them as well as the pool does.
    /// </summary>
    public bool AreFaint => Own.EmptyRss - Own.Rss < HighestT * HighestT * Own.Count * Own.Variance;

    /// <summary>After the voxel has been loaded, and the timing of its pool's mean inferred.</summary>
    public void Run(ReadOnlySpan<double> pool)
    {
        Propose();
        Own.Start(voxel.Series, voxel.BareLevel);
        Own.Set(CollectionsMarshal.AsSpan(boxcars));
        if (Own.Count > 0 && voxel.LevelBeside(Own) is var level && level != Own.Level)
        {
            Own.Start(voxel.Series, level);
        }

        Pooled.Start(voxel.Series, Own.Level, pool);
        Pooled.Set(CollectionsMarshal.AsSpan(boxcars));
        Own.Set(Pooled.Events);
        Measure();
    }

    /// <summary>Moves the trials' ends to where they fit the pool best, since the timing blurs brief events.</summary>
    public void Sharpen()
    {
        double explained = (Pooled.EmptyRss - Pooled.Rss) / Math.Max(1, Pooled.Count);
        voxel.Search.Hold([], Pooled.EmptyRss);
        voxel.Search.Place(Pooled, Pooled.Variance + (explained / (HighestT * HighestT)));
        Own.Set(Pooled.Events);
    }

    /// <summary>
    /// Gathers each trial's activity at one moment, as far as the pool's trials are probably brief. The timing spreads
    /// a brief event over several scans, and more so if the response is slower than assumed.
    /// </summary>
    public void Concentrate(Span<double> activity)
    {
        Span<double> gains = difference;
        double brief = 0, sustained = double.Epsilon;
        for (int i = 0; i < Pooled.Count; i++)
        {
            sustained += EventMover.BriefGains(Pooled, i, extents[i], gains);
            brief += Kernel.Peak(gains[extents[i].Start..extents[i].End]);
        }

        double share = SpecialFunctions.Logistic(BriefSlope * ((brief / sustained) - BriefShare));
        for (int i = 0; i < Pooled.Count; i++)
        {
            (int start, int end) = extents[i];
            double most = Kernel.Peak(gains[start..end]) + double.Epsilon, total = 0, area = 0;
            double variance = Pooled.Variance + (most / (BriefT * BriefT));
            for (int t = start; t < end; t++)
            {
                total += gains[t] = Math.Exp(0.5 * (gains[t] - most) / variance);
                area += activity[t];
            }

            // Activity at one moment needs less area for a response than the same spread over several scans.
            Boxcar middle = Boxcar.Spike((Pooled.Events[i].Start + Pooled.Events[i].End) / 2);
            double height = Math.Sqrt(most / Pooled.Energy(middle));
            area *= height < Math.Abs(Area(i)) ? height / Math.Abs(Area(i)) : 1;
            for (int t = start; t < end; t++)
            {
                activity[t] = double.Lerp(activity[t], area * gains[t] / total, share);
            }
        }
    }

    /// <summary>The probability that the pool has a trial: the highest that any of its scans is active.</summary>
    public double Likelihood(int trial)
    {
        double highest = 0;
        for (int t = extents[trial].Start; t < extents[trial].End; t++)
        {
            highest = Math.Max(highest, Math.Abs(timing.Active[t]));
        }

        return Math.Min(1, highest);
    }

    /// <summary>The sum of the timing's activity in a trial.</summary>
    public double Area(int trial)
    {
        double sum = 0;
        for (int t = extents[trial].Start; t < extents[trial].End; t++)
        {
            sum += timing.Mean[t];
        }

        return sum;
    }

    private void Propose()
    {
        timing.ListSpells(spells);
        boxcars.Clear();
        extents.Clear();
        int margin = (int)Math.Ceiling(RimWidth * design.Response.Resolution);
        for (int i = 0; i < spells.Count && 3 * boxcars.Count < voxel.Fit.Capacity; i++)
        {
            // A spell's doubtful rim belongs to it, up to half way to the next.
            (int start, int end) = design.Layout.RunAt(spells[i].Start);
            start = Math.Max(start, i > 0 ? (spells[i - 1].End + spells[i].Start + 1) / 2 : 0);
            end = Math.Min(end, i + 1 < spells.Count ? (spells[i].End + spells[i + 1].Start + 1) / 2 : end);
            var extent = new Boxcar(Math.Max(start, spells[i].Start - margin), Math.Min(end, spells[i].End + margin));
            if ((voxel.Shapes.Covering(spells[i]) ?? voxel.Shapes.Within(extent)) is { } boxcar)
            {
                boxcars.Add(boxcar);
                extents.Add(extent);
            }
        }
    }

    private void Measure()
    {
        // With a the pool's amplitudes, aᵀAᵀz is the product of its fit with either series.
        double own = 0, pooled = 0;
        for (int i = 0; i < Own.Count; i++)
        {
            for (int b = 0; b < design.Response.Count; b++)
            {
                own += Pooled.Weights(i)[b] * Own.Events[i].Of(Own.Data, b * design.EdgeStride);
                pooled += Pooled.Weights(i)[b] * Own.Events[i].Of(Pooled.Data, b * design.EdgeStride);
            }
        }

        double left = Own.Floored(Own.EmptyRss - (own > 0 && pooled > 0 ? own * own / pooled : 0));
        Evidence = Own.EmptyLikelihood - voxel.BareLikelihood + (0.5 * Own.Observations * Math.Log(Own.EmptyRss / left));

        Own.White.CopyTo(difference, 0);
        Rows.Add(difference, -1, Pooled.White);
        double rss = Rows.Dot(difference, difference);
        for (int i = 0; i < Own.Count; i++)
        {
            rss -= (Own.Amplitude(i) - Pooled.Amplitude(i))
                * (Own.Events[i].Of(Own.Data) - Own.Events[i].Of(Pooled.Data));
        }

        double differenceVariance = DifferenceInflation * Own.Floored(rss) / Own.Df;
        var measured = new MeasuredSize[Own.Count];
        for (int i = 0; i < measured.Length; i++)
        {
            double unit = Area(i) is not 0 and var area ? Own.Events[i].Duration / area : 1;
            double precision = Math.Max(Own.Energy(Own.Events[i]), EventFit.DependentShare) / (unit * unit);
            measured[i] = new MeasuredSize(
                unit * Own.Amplitude(i), unit * Pooled.Amplitude(i), Pooled.Variance / precision,
                    differenceVariance / precision);
        }

        Sizes = new TrialSize[measured.Length];
        TrialSizes.Shrink(measured, Sizes);
    }
}
