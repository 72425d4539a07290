using PfmSharp.Core.Detection.Model;
using PfmSharp.Core.Signals;
using PfmSharp.Core.Simd;
using PfmSharp.Core.Statistics;
using PfmSharp.Core.Voxels;

namespace PfmSharp.Core.Detection.Inputs;

/// <summary>Why a voxel was not searched.</summary>
internal enum SkipReason : byte
{
    None,
    NotFinite,

    /// <summary>Raw data whose mean is not above their s.d. have no percent change to speak of.</summary>
    NoBaseline,

    /// <summary>Constant, or all drift and confounds.</summary>
    Constant,

    /// <summary>It was given an index of 0, or a response of zeros.</summary>
    NoResponse,
}

/// <summary>Reads a voxel's echoes as percent change, and makes of them the one series that is searched.</summary>
/// <remarks>
/// Echo e is y_e = ρ + g_e·s + noise, where g_e = 100·TE_e, s = −H·ΔR2* and ρ is the change of S0. With weights w_e =
/// 1/σ_e², the stacked least-squares problem has the same solution as the single series Σ w_e·g_e·y_e / Σ w_e·g_e².
/// Leaving ρ free is the same with each g_e less their weighted mean. A single echo has g = 1, so its s is in percent.
/// </remarks>
internal sealed class EchoCombiner(DetectionInput input, DetectionSettings settings, VoxelSeries series)
{
    /// <summary>
    /// In s.d. The first guess at S0 is noisy, and a false change in it would make an event that then keeps it.
    /// </summary>
    private const double FirstS0Threshold = 5;

    /// <summary>Each shrinks the error by the share of the drift that a few scans set, about a tenth.</summary>
    private const int DriftRounds = 4;

    /// <summary>A smaller change in the energy of S0 would change no event.</summary>
    private const double SettledShare = 0.01;

    private readonly ScanLayout layout = series.Design.Layout;
    private readonly ColumnReader[] readers = Array.ConvertAll(input.Echoes, frames => new ColumnReader(frames));
    private readonly double[] weights = new double[input.Echoes.Length];
    private readonly double[] shares = Array.ConvertAll(input.Echoes, _ => 1.0);
    private readonly double[] scratch = new double[series.Design.Scans], sorted = new double[series.Design.Scans];
    private readonly double[] detrended = new double[series.Design.Scans];
    private double totalWeight, s0Energy;

    public VoxelSeries Series => series;

    /// <summary>In percent; 0 at censored scans.</summary>
    public double[][] Echoes { get; } = Array.ConvertAll(input.Echoes, echo => new double[echo.Length]);

    /// <summary>g.</summary>
    public double[] Gains { get; } = input.Echoes.Length == 1
        ? [1]
        : Array.ConvertAll(input.EchoTimes, seconds => 100 * seconds);

    /// <summary>ρ, in percent.</summary>
    public double[] S0 { get; } = new double[series.Design.Scans];

    /// <summary>The part of s that a task explains, which the series lacks.</summary>
    public double[] Task { get; } = new double[series.Design.Scans];

    /// <summary>Fills the series with a voxel's.</summary>
    public SkipReason Load(int voxel)
    {
        SkipReason reason = series.SetConfounds(input.Confounds, voxel) ? SkipReason.None : SkipReason.NotFinite;
        for (int echo = 0; echo < Echoes.Length && reason == SkipReason.None; echo++)
        {
            reason = Read(readers[echo], voxel, Echoes[echo]);
        }

        if (reason != SkipReason.None)
        {
            return reason;
        }

        Array.Clear(S0);
        s0Energy = 0;
        return (Echoes.Length == 1 ? LoadTask(voxel) : CombineEchoes(voxel)) ? SkipReason.None : SkipReason.Constant;
    }

    /// <summary>Takes the task's present fit out of the voxel that is loaded. False if nothing is left.</summary>
    public bool LoadTask(int voxel)
    {
        if (input.Task is null)
        {
            return Echoes.Length > 1 || series.Set(Echoes[0]);
        }

        Array.Clear(Task);
        input.Task(voxel, Task);
        return Combine();
    }

    /// <summary>Sets <see cref="S0"/> to its least-squares value at every scan, given the fitted s.</summary>
    public void FitS0(ReadOnlySpan<double> fitted)
    {
        Array.Clear(S0);
        for (int echo = 0; echo < Echoes.Length; echo++)
        {
            Rows.Add(S0, weights[echo] / totalWeight, Echoes[echo]);
            Rows.Add(S0, -Gains[echo] * weights[echo] / totalWeight, fitted);
            Rows.Add(S0, -Gains[echo] * weights[echo] / totalWeight, Task);
        }

        series.RemoveNuisance(S0);
    }

    /// <summary>
    /// The same at only the scans where it stands out, and takes that out of the series. True once it has settled.
    /// </summary>
    public bool FitSparseS0(ReadOnlySpan<double> fitted, double deviations)
    {
        FitS0(fitted);
        S0.CopyTo(detrended, 0);
        Array.Clear(S0);

        // The drift was fitted through the changes that stand out, so it is fitted again without them.
        for (int round = 0; round == 0 || (round < DriftRounds && S0.AsSpan().ContainsAnyExcept(0)); round++)
        {
            S0.CopyTo(scratch, 0);
            series.RemoveNuisance(scratch);
            Rows.Add(S0, -1, scratch);
            Rows.Add(S0, 1, detrended);
            double threshold = deviations * Ranks.RobustDeviation(layout.KeptValues(S0, sorted));
            foreach (ref double value in S0.AsSpan())
            {
                value = Math.Abs(value) > threshold ? value : 0;
            }
        }

        Combine();
        double before = s0Energy;
        s0Energy = Rows.Dot(S0, S0);
        return Math.Abs(s0Energy - before) <= SettledShare * s0Energy;
    }

    private SkipReason Read(ColumnReader echo, int voxel, double[] values)
    {
        echo.Read(voxel, values);
        layout.ClearCensored(values);
        if (!double.IsFinite(Rows.Dot(values, values)))
        {
            return SkipReason.NotFinite;
        }

        if (input.Units == Units.Fraction)
        {
            Rows.Scale(values, 100);
        }

        return input.Units != Units.Raw || ToPercentChange(values) ? SkipReason.None
            : values.AsSpan().ContainsAnyExcept(0) ? SkipReason.NoBaseline
            : SkipReason.Constant;
    }

    private bool ToPercentChange(double[] values)
    {
        foreach ((int start, int end) in layout.Runs)
        {
            Span<double> run = values.AsSpan(start..end);
            ReadOnlySpan<double> kept = layout.KeptWeights.AsSpan(start..end);
            double count = Rows.Dot(kept, kept), mean = Rows.Dot(run, kept) / count;
            double variance = (Rows.Dot(run, run) / count) - (mean * mean);
            if (count > 0 && (mean <= 0 || mean * mean <= variance))
            {
                return false;
            }

            if (count > 0)
            {
                Rows.Add(run, -mean, kept);
                Rows.Scale(run, 100 / mean);
            }
        }

        return true;
    }

    private bool CombineEchoes(int voxel)
    {
        Array.Clear(Task);
        input.Task?.Invoke(voxel, Task);
        int varying = Weigh();
        if (settings.S0 == S0Model.Sparse && varying > 1)
        {
            // Events would take up a large change of S0 and keep it, so the first guess at S0 comes from the echoes'
            // differences alone.
            Share(freeS0: true);
            Combine();
            Share(freeS0: false);
            FitSparseS0(series.Values, Math.Max(FirstS0Threshold, settings.S0Threshold));
            s0Energy = 0;
        }

        Share(settings.S0 == S0Model.Free);
        return varying >= (settings.S0 == S0Model.Free ? 2 : 1) && Combine();
    }

    // Gives the number of echoes that vary.
    private int Weigh()
    {
        int varying = 0;
        totalWeight = 0;
        for (int echo = 0; echo < Echoes.Length; echo++)
        {
            double roughness = series.Set(Echoes[echo]) ? series.Roughness(series.Values) : 0;
            totalWeight += weights[echo] = roughness > 0 ? 1 / roughness : 0;
            varying += roughness > 0 ? 1 : 0;
        }

        return varying;
    }

    private void Share(bool freeS0)
    {
        double offset = freeS0 ? Rows.Dot(weights, Gains) / totalWeight : 0, total = 0;
        for (int echo = 0; echo < Echoes.Length; echo++)
        {
            shares[echo] = weights[echo] * (Gains[echo] - offset);
            total += shares[echo] * (Gains[echo] - offset);
        }

        Rows.Scale(shares, 1 / total);
    }

    private bool Combine()
    {
        Array.Clear(scratch);
        double total = 0;
        for (int echo = 0; echo < Echoes.Length; echo++)
        {
            Rows.Add(scratch, shares[echo], Echoes[echo]);
            total += shares[echo];
        }

        Rows.Add(scratch, -total, S0);
        Rows.Add(scratch, -1, Task);
        return series.Set(scratch);
    }
}
