using PfmSharp.Core.Paths;
using PfmSharp.Core.Regression;
using PfmSharp.Core.Simd;
using PfmSharp.Core.Statistics;
using PfmSharp.Core.Voxels;

namespace PfmSharp.Core.Deconvolution;

/// <summary>One thread's work on a voxel: follow the path, choose a knot, refit its columns, and keep what was asked for.</summary>
internal sealed class VoxelFitter
{
    /// <summary>
    /// 3dPFM puts 2e-15 in place of a kernel's zeros. In integer data, where columns often tie, that is what orders them and decides the df between
    /// their knots. We add the same term to Hᵀy alone, which keeps the band narrow, and large enough to outlast rounding. Float32 cannot show it.
    /// </summary>
    private const double TieBreaker = 1e-11;

    private readonly DeconvolutionResult result;
    private readonly DeconvolutionProblem problem;
    private readonly ConvolutionGram gram;
    private readonly GramColumns gramColumns;
    private readonly KnotChooser chooser;
    private readonly ColumnReader reader;
    private readonly ColumnWriter costs, lhsT;
    private readonly Refit refit;
    private readonly EventTable.Writer events;
    private readonly double[] series, centred, kernel, tieBreakingKernel, correlations, voxelwise, t, z;
    private readonly int[] columns;
    private int kernelChoice = KernelBank.None;
    private double leak;
    private bool surveys;

    public VoxelFitter(DeconvolutionResult result)
    {
        (this.result, problem) = (result, result.Problem);
        int scans = problem.Scans, size = problem.Columns;
        HomotopyPath path = problem.Algorithm == Algorithm.Lasso ? new LassoPath(size, problem.Width) : new DantzigPath(size, problem.Width);
        chooser = new KnotChooser(path, problem.Rule, scans, size, problem.Wants(Extras.Costs));
        gram = new ConvolutionGram(scans, problem.Kernels.Length);
        gramColumns = new GramColumns(size);
        reader = new ColumnReader(problem.Frames);
        costs = new ColumnWriter(result.Costs);
        lhsT = new ColumnWriter(result.LhsT);
        refit = new Refit(problem.Design);
        events = new EventTable.Writer(result.Events);
        (series, centred, kernel, correlations) = (new double[scans], new double[scans], new double[problem.Kernels.Length], new double[size]);
        voxelwise = new double[scans * problem.Design.VoxelwiseColumns.Count];
        (t, z) = (new double[Math.Max(size, problem.Lhs.Length)], new double[size]);
        (tieBreakingKernel, columns) = (new double[kernel.Length], new int[size]);
    }

    public void Fit(Tile tile)
    {
        for (int place = 0; place < tile.Count; place++)
        {
            result.Fits[tile.Start + place].Outcome = Fit(tile.Start + place, place);
        }

        events.Seal(tile);
        costs.Flush();
        lhsT.Flush();
    }

    /// <summary>The variances of white noise that would give the first and the third differences their size.</summary>
    private static (double First, double Third) Roughness(ReadOnlySpan<double> y)
    {
        double first = 0, third = 0;
        for (int t = 3; t < y.Length; t++)
        {
            first += Math.Abs(y[t] - y[t - 1]);
            third += Math.Abs(y[t] - y[t - 3] + (3 * (y[t - 2] - y[t - 1])));
        }

        // By the mean size and not the mean square, so that a few spikes count for little.
        double scale = Math.PI / 2 / Math.Pow(Math.Max(1, y.Length - 3), 2);
        return (scale * first * first / 2, scale * third * third / 20);
    }

    /// <summary>How much of a response's part in the first differences is left in the third.</summary>
    private static double LeakOf(double[] kernel)
    {
        static double[] Difference(double[] h)
        {
            var difference = new double[h.Length + 1];
            for (int lag = 0; lag < h.Length; lag++)
            {
                difference[lag] += h[lag];
                difference[lag + 1] = -h[lag];
            }

            return difference;
        }

        double[] first = Difference(kernel), third = Difference(Difference(first));
        return Rows.Dot(third, third) / 20 / (Rows.Dot(first, first) / 2);
    }

    /// <summary>At a long TR even third differences hold signal. The first differences tell how much, and it is taken off.</summary>
    private double WhiteVariance(ReadOnlySpan<double> y)
    {
        (double first, double third) = Roughness(y);
        return leak < 1 ? Math.Clamp((third - (leak * first)) / (1 - leak), 0, third) : 0;
    }

    private VoxelOutcome Fit(int voxel, int place)
    {
        ref VoxelFit fit = ref result.Fits[voxel];
        if (problem.Kernels.Choice(voxel) == KernelBank.None)
        {
            return VoxelOutcome.NoKernel;
        }

        reader.Read(voxel, series);
        SeriesKind kind = Series.KindOf(series);
        if (kind == SeriesKind.Constant)
        {
            fit.Intercept = series[0];
            return VoxelOutcome.Constant;
        }

        if (kind == SeriesKind.NotFinite || !GatherVoxelwise(voxel))
        {
            return VoxelOutcome.NotFinite;
        }

        LoadKernel(voxel);
        double energy = Series.Centre(series, centred);
        Convolution.Correlate(tieBreakingKernel, centred, correlations);
        if (!surveys || !chooser.TryChooseBySurvey(gramColumns, correlations, energy))
        {
            chooser.Choose(gramColumns, correlations, energy, WhiteVariance(centred));
        }

        Span<int> chosen = chooser.Support.List(columns);
        RefitStatus status = refit.Fit(series, gram.Band, chosen, voxelwise);
        if (status != RefitStatus.Fitted)
        {
            return status == RefitStatus.Singular ? VoxelOutcome.Singular : VoxelOutcome.NotFinite;
        }

        fit = new VoxelFit
        {
            Intercept = refit.Intercept,

            // 3dPFM writes the λ of the knot before the chosen one for the Dantzig selector.
            Lambda = (float)(problem.Algorithm == Algorithm.Lasso ? chooser.Lambda : chooser.LambdaBefore),
            Events = KeepEvents(place, chosen),
            ResidualDf = refit.ResidualDf,
            Columns = chosen.Length,
            MissedSize = chooser.MissedSize,
            Stalled = chooser.Stalled,
            NeededPseudoInverse = refit.IsSingular,
        };
        KeepExtras(voxel);
        return VoxelOutcome.Fitted;
    }

    private bool GatherVoxelwise(int voxel)
    {
        int start = 0;
        foreach (LhsColumn column in problem.Lhs)
        {
            if (column.Frames is not null && Series.Gather(column.Frames, voxel, voxelwise.AsSpan(start++ * series.Length)) == SeriesKind.NotFinite)
            {
                return false;
            }
        }

        return true;
    }

    private void LoadKernel(int voxel)
    {
        if (problem.Kernels.Choice(voxel) != kernelChoice)
        {
            kernelChoice = problem.Kernels.Choice(voxel);
            for (int lag = 0; lag < kernel.Length; lag++)
            {
                kernel[lag] = problem.Kernels.Sample(voxel, lag);
                tieBreakingKernel[lag] = kernel[lag] == 0 ? TieBreaker : kernel[lag];
            }

            leak = LeakOf(kernel);
            surveys = problem.Surveys && KnotSurveyor.Suits(kernel);
            gram.Fill(kernel);
            gramColumns.Reset(gram);
        }
    }

    /// <summary>Gives how many of them fall in the run.</summary>
    private int KeepEvents(int place, ReadOnlySpan<int> chosen)
    {
        if (problem.Wants(Extras.EventT | Extras.EventZ))
        {
            refit.EventTValues(t.AsSpan(0, chosen.Length));
        }

        if (problem.Wants(Extras.EventZ))
        {
            ZScores.FromT(t.AsSpan(0, chosen.Length), refit.ResidualDf, z);
        }

        int inRun = 0;
        ReadOnlySpan<double> coefficients = refit.EventCoefficients;
        for (int i = 0; i < chosen.Length; i++)
        {
            Span<float> channels = events.Add(place, chosen[i]);
            channels[0] = (float)coefficients[i];
            Put(channels, result.RemainderChannel, coefficients[i] - channels[0]);
            Put(channels, result.TChannel, t[i]);
            Put(channels, result.ZChannel, z[i]);
            inRun += chosen[i] >= kernel.Length - 1 ? 1 : 0;
        }

        return inRun;

        static void Put(Span<float> channels, int channel, double value)
        {
            if (channel >= 0)
            {
                channels[channel] = (float)value;
            }
        }
    }

    private void KeepExtras(int voxel)
    {
        costs.Write(voxel, chooser.Costs);
        for (int column = 0; column < result.LhsCoefficients.Length; column++)
        {
            result.LhsCoefficients[column][voxel] = refit.LhsCoefficients[column];
        }

        if (result.LhsT.Length > 0)
        {
            refit.LhsTValues(t);
            lhsT.Write(voxel, t);
        }

        if (problem.Wants(Extras.Summary))
        {
            result.Summaries[voxel] = refit.Summarise();
        }

        if (problem.Wants(Extras.Condition))
        {
            result.Conditions[voxel] = (float)refit.ConditionNumber();
        }
    }
}
