using PfmSharp.Core.Detection.Inputs;
using PfmSharp.Core.Detection.Model;
using PfmSharp.Core.Diagnostics;
using PfmSharp.Core.Responses;
using PfmSharp.Core.Statistics;
using PfmSharp.Core.Voxels;

namespace PfmSharp.Core.Trials;

/// <summary>The size of every trial in every voxel. Threads may set and read different voxels at once.</summary>
internal sealed class TaskFit
{
    /// <summary>In nats: a t of 4. Such voxels say when the run's responses come.</summary>
    private const double ClearEvidence = 8;

    private const int TileSize = 64;

    private readonly TrialModel[] models;
    private readonly int[]? classes;
    private readonly Voxel?[] voxels;

    /// <summary>With no sizes yet.</summary>
    public TaskFit(Design design, double tr, Trial[] trials, int voxels, ResponseClasses? classes)
    {
        TrialModel Model(Response response)
        {
            Design own = design.With(response);
            return new TrialModel(own, new TrialShapes(own.Layout, own.Response, tr, trials));
        }

        models = Array.ConvertAll(classes?.Responses(design.Layout.LongestRun) ?? [design.Unfiltered], Model);
        if (Array.Exists(models, model => model.Shapes.Seen.Length == 0))
        {
            throw new RunException($"no trial of {Setting.Named("task")} has its response among the scans that are fitted.");
        }

        this.classes = classes?.OfVoxel;
        this.voxels = new Voxel[voxels];
    }

    /// <summary>That of the commonest response.</summary>
    public TrialModel Model => models[0];

    /// <summary>In seconds: the median over the voxels that clearly respond; null if none does.</summary>
    public double? UsualDelay { get; private set; }

    /// <summary>Fits every voxel, and gives the problem that the task leaves.</summary>
    public DetectionProblem Fit(DetectionProblem problem, VoxelLoop loop)
    {
        UsualDelay = MedianDelay(problem, loop);
        DetectionProblem rest = problem with { Input = problem.Input with { Task = AddResponse } };
        int[] all = [.. problem.Order.Where(voxel => ClassOf(voxel) >= 0).Order()];

        // A voxel's own confounds are fitted apart, so they and the task take turns.
        int rounds = problem.Input.Confounds.Length > 0 ? 3 : 1;
        loop.Run(all.Length, TileSize, () => (Read: rest.NewReader(), Refit: NewRefitter()), (worker, tile) =>
        {
            foreach (int voxel in all.AsSpan(tile.Start, tile.Count))
            {
                for (int round = 0; round < rounds && worker.Read(voxel) is { IsEmpty: false } residual; round++)
                {
                    worker.Refit(voxel, residual);
                }
            }
        });
        return rest;
    }

    /// <summary>For one thread: fits a voxel's trials again, given what they and all else leave of its series.</summary>
    public Action<int, ReadOnlySpan<double>> NewRefitter()
    {
        var fitters = new TrialFitter?[models.Length];
        var series = new double[Model.Design.Scans];
        return (voxel, residual) =>
        {
            residual.CopyTo(series);
            AddResponse(voxel, series);
            Model.Design.RemoveNuisance(series);
            TrialFitter fitter = fitters[ClassOf(voxel)] ??= new TrialFitter(ModelOf(voxel), UsualDelay ?? 0);
            fitter.Run(series);
            float[] sizes = Array.ConvertAll(fitter.Sizes, size => (float)size);
            voxels[voxel] = new Voxel(sizes, fitter.Delay, (float)fitter.Variances.Average());
        };
    }

    /// <summary>Takes a voxel's sizes from a saved result.</summary>
    public void Set(int voxel, Func<int, double> height, double delay)
    {
        if (ClassOf(voxel) >= 0)
        {
            TrialShapes shapes = ModelOf(voxel).Shapes;
            float[] sizes = Array.ConvertAll(shapes.Seen, trial => (float)(height(trial) / shapes.Peaks[trial]));
            int place = Enumerable.Range(0, TrialModel.Delays.Length).MinBy(i => Math.Abs(TrialModel.Delays[i] - delay));
            voxels[voxel] = new Voxel(sizes, place, 0);
        }
    }

    /// <summary>Writes the height of one trial's response in each voxel, times a sign; 0 where it is not seen.</summary>
    public void FillHeights(int trial, Span<float> frame, int sign)
    {
        int[] places = Array.ConvertAll(models, model => Array.IndexOf(model.Shapes.Seen, trial));
        for (int voxel = 0; voxel < voxels.Length; voxel++)
        {
            if (voxels[voxel] is { } own && places[ClassOf(voxel)] is >= 0 and int place)
            {
                frame[voxel] = (float)(sign * own.Sizes[place] * ModelOf(voxel).Shapes.Peaks[trial]);
            }
        }
    }

    /// <summary>In seconds, by how much each voxel's response is later than the model's.</summary>
    public float[] Delays() => Array.ConvertAll(voxels, own => own is null ? 0 : (float)TrialModel.Delays[own.Delay]);

    public void AddResponse(int voxel, Span<double> series)
    {
        if (voxels[voxel] is { } own)
        {
            Segment[] columns = ModelOf(voxel).Columns(own.Delay);
            for (int i = 0; i < columns.Length; i++)
            {
                columns[i].AddTo(series, own.Sizes[i]);
            }
        }
    }

    /// <summary>Adds the trials to a voxel's neural signal, and their doubt to its variance.</summary>
    public void AddActivity(int voxel, double[] mean, double[] variance)
    {
        if (voxels[voxel] is { } own)
        {
            foreach ((Segment activity, float size) in ModelOf(voxel).Activities.Zip(own.Sizes))
            {
                activity.AddTo(mean, size);
                activity.AddTo(variance, own.Variance);
            }
        }
    }

    private int ClassOf(int voxel) => classes?[voxel] ?? 0;

    private TrialModel ModelOf(int voxel) => models[ClassOf(voxel)];

    private double? MedianDelay(DetectionProblem problem, VoxelLoop loop)
    {
        // In a whole brain few voxels respond, so it takes a larger sample than other things do.
        int[] sample = [.. problem.Order.Where(voxel => ClassOf(voxel) == 0).Take(10 * problem.Sample.Length)];
        double[] delays = loop.Select(sample, TileSize, () => (problem.NewReader(), new TrialFitter(Model, 0)), (worker, voxel) =>
        {
            (SeriesReader read, TrialFitter fitter) = worker;
            fitter.Weigh(read(voxel));
            double most = fitter.Evidence.Max();
            return most > ClearEvidence ? TrialModel.Delays[Array.IndexOf(fitter.Evidence, most)] : double.NaN;
        });
        return Array.FindAll(delays, double.IsFinite) is [_, ..] clear ? Ranks.Median(clear) : null;
    }

    private sealed record Voxel(float[] Sizes, int Delay, float Variance);
}
