using PfmSharp.Core.Hrf;
using PfmSharp.Core.Regression;
using PfmSharp.Core.Voxels;

namespace PfmSharp.Core;

/// <summary>The checks of public arguments. The code behind them trusts its shapes, and some of it reads memory unchecked.</summary>
internal static class ApiChecks
{
    /// <summary>The readers' limit, and so the longest run that the solvers are given.</summary>
    private const int MostScans = 100_000;

    public static void Tr(double tr)
    {
        if (!double.IsFinite(tr) || tr <= 0)
        {
            throw new ArgumentOutOfRangeException(nameof(tr), tr, "The TR is a number of seconds above 0.");
        }
    }

    public static void Frames(float[][] frames)
    {
        ArgumentNullException.ThrowIfNull(frames);
        if (frames.Length is < 2 or > MostScans || Array.Exists(frames, frame => frame is not { Length: > 0 } || frame.Length != frames[0].Length))
        {
            throw new ArgumentException($"A run has from 2 to {MostScans} frames, each with one value for every series.", nameof(frames));
        }
    }

    /// <summary>A copy with a peak of 1.</summary>
    public static double[] Normalised(double[] kernel)
    {
        ArgumentNullException.ThrowIfNull(kernel);
        try
        {
            return Kernel.FromSamples(kernel);
        }
        catch (FormatException error)
        {
            throw new ArgumentException($"Not a kernel: {error.Message}.", nameof(kernel), error);
        }
    }

    public static Regressor[] Regressors(IReadOnlyList<double[]> regressors, int scans)
    {
        if (regressors is null || regressors.Any(column => column?.Length != scans || !Array.TrueForAll(column, double.IsFinite)))
        {
            throw new ArgumentException($"Each regressor needs a finite value for each of the {scans} scans.", nameof(regressors));
        }

        return [.. regressors.Select((column, index) => new Regressor($"#{index}", column))];
    }

    public static VoxelLoop Loop(int? threads, CancellationToken cancellation) => threads < 1
        ? throw new ArgumentOutOfRangeException(nameof(threads), threads, "At least one thread is needed.")
        : new VoxelLoop(threads ?? Environment.ProcessorCount, Cancellation: cancellation);

    public static T Defined<T>(T value)
        where T : struct, Enum => Enum.IsDefined(value) ? value : throw new ArgumentOutOfRangeException(nameof(value), value, $"Not a {typeof(T).Name}.");
}
