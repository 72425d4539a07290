using PfmSharp.Core.Regression;
using PfmSharp.Core.Voxels;

namespace PfmSharp.Core.Deconvolution;

internal enum VoxelOutcome : byte
{
    Fitted,
    Constant,

    /// <summary>The series or one of its own regressors holds NaN or infinity.</summary>
    NotFinite,
    NoKernel,

    /// <summary>Its final design is singular, and the pseudo-inverse is off.</summary>
    Singular,
}

/// <summary>One voxel's result but for its events.</summary>
internal struct VoxelFit
{
    public double Intercept;
    public float Lambda;

    /// <summary>The non-zero coefficients at scans of the run.</summary>
    public int Events;

    /// <summary>ν.</summary>
    public int ResidualDf;

    /// <summary>k: the chosen columns, those before the first scan too.</summary>
    public int Columns;
    public VoxelOutcome Outcome;
    public bool MissedSize;
    public bool Stalled;
    public bool NeededPseudoInverse;
}

/// <summary>What a run found, kept sparse. Arrays that its <see cref="Extras"/> did not ask for are empty.</summary>
internal sealed class DeconvolutionResult
{
    /// <summary>
    /// A tile of about this many samples takes some milliseconds: short enough to balance threads, long enough to hide the hand-over.
    /// </summary>
    private const int SamplesInTile = 40_000;

    private const int SmallestTile = 16;

    private DeconvolutionResult(DeconvolutionProblem problem)
    {
        Problem = problem;
        int voxels = problem.Voxels, channels = 1;
        RemainderChannel = problem.Wants(Extras.Fit) ? channels++ : -1;
        TChannel = problem.Wants(Extras.EventT) ? channels++ : -1;
        ZChannel = problem.Wants(Extras.EventZ) ? channels++ : -1;
        int tileSize = Math.Min(Math.Clamp(SamplesInTile / problem.Scans, SmallestTile, EventTable.LargestTile), 1 + (voxels / 64));
        Events = new EventTable(voxels, tileSize, problem.Columns, channels);
        Fits = new VoxelFit[voxels];
        Costs = Rows<float>(problem.Wants(Extras.Costs) && problem.Rule.UsesCriterion ? problem.Rule.MaxSteps : 0, voxels);
        LhsCoefficients = Rows<double>(problem.Wants(Extras.Fit) ? problem.Lhs.Length : 0, voxels);
        LhsT = Rows<float>(problem.Wants(Extras.LhsT) ? problem.Lhs.Length : 0, voxels);
        Summaries = problem.Wants(Extras.Summary) ? new FitSummary[voxels] : [];
        Conditions = problem.Wants(Extras.Condition) ? new float[voxels] : [];
    }

    public DeconvolutionProblem Problem { get; }

    /// <summary>By column of H. Channel 0 is the coefficient.</summary>
    public EventTable Events { get; }

    /// <summary>
    /// What float32 lost of the coefficient. Nearly parallel columns have large coefficients that cancel, and their fit needs it.
    /// </summary>
    public int RemainderChannel { get; }

    public int TChannel { get; }

    public int ZChannel { get; }

    public VoxelFit[] Fits { get; }

    /// <summary><c>Costs[knot][voxel]</c>.</summary>
    public float[][] Costs { get; }

    /// <summary><c>LhsCoefficients[column][voxel]</c>.</summary>
    public double[][] LhsCoefficients { get; }

    public float[][] LhsT { get; }

    public FitSummary[] Summaries { get; }

    public float[] Conditions { get; }

    /// <summary>About what a voxel's result takes, with events at a tenth of its scans.</summary>
    public static double BytesPerVoxel(int scans, int lhsColumns, KnotRule rule, Extras extras) =>
        100 + (12.0 * lhsColumns) + (0.1 * scans * (extras == Extras.None ? 5 : 17))
        + ((extras & Extras.Costs) != 0 && rule.UsesCriterion ? 4.0 * rule.MaxSteps : 0);

    /// <summary>
    /// About what a thread's tableau takes: two vectors a step, each some twenty kernels long, in a store that grows by doubling.
    /// A survey's tiles take up to 2 kB a scan.
    /// </summary>
    public static double BytesPerThread(int scans, int kernelLength, KnotRule rule) =>
        4.0 * sizeof(double) * Math.Min(rule.MaxSteps, 10.0 * scans) * Math.Min(scans + kernelLength, 20 * kernelLength)
        + (2048.0 * scans);

    public static DeconvolutionResult Solve(DeconvolutionProblem problem, VoxelLoop loop)
    {
        var result = new DeconvolutionResult(problem);
        var gate = new Lock();

        // One at a time, so that the small objects of two threads do not end up sharing cache lines.
        VoxelFitter NewFitter()
        {
            lock (gate)
            {
                return new VoxelFitter(result);
            }
        }

        loop.Run(problem.Voxels, result.Events.TileSize, NewFitter, (fitter, tile) => fitter.Fit(tile));
        return result;
    }

    /// <summary>Writes one channel of the events at a scan into a frame of zeros.</summary>
    public void EventFrame(int scan, int channel, Span<float> frame) => Events.Scatter(scan + Problem.Kernels.Length - 1, channel, frame);

    private static T[][] Rows<T>(int rows, int voxels)
    {
        var table = new T[rows][];
        for (int row = 0; row < rows; row++)
        {
            table[row] = new T[voxels];
        }

        return table;
    }
}
