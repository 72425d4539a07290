using PfmSharp.Core.Neural.Courses;
using PfmSharp.Core.Neural.Spectra;
using PfmSharp.Core.Simd;
using PfmSharp.Core.Space;
using PfmSharp.Core.Voxels;

namespace PfmSharp.Core.Neural.Pooling;

/// <summary>Gives a voxel's series outside the nuisance, valid until the next call; empty if the voxel is skipped. One thread's.</summary>
internal delegate ReadOnlySpan<double> SeriesReader(int voxel);

/// <summary>The neural signals that a run's voxels share, and which voxel follows which.</summary>
internal sealed class SharedActivity
{
    /// <summary>A cluster's mean gains nothing from more voxels than this.</summary>
    private const int MostAveraged = 2000;

    private readonly SpectralModel model;
    private readonly Func<SeriesReader> newReader;
    private readonly VoxelLoop loop;
    private readonly Match[] matches;
    private readonly List<Template> templates = [];

    /// <param name="model">The run's.</param>
    /// <param name="newReader">Makes a reader for a thread.</param>
    /// <param name="groups">The voxels that may share with each other, each group in rising order. A voxel in none shares nothing.</param>
    /// <param name="space">The run's voxels, if they lie on a grid.</param>
    /// <param name="workspace">[scan][voxel], which is overwritten.</param>
    /// <param name="loop">The threads.</param>
    public SharedActivity(SpectralModel model, Func<SeriesReader> newReader, int[][] groups, VoxelSet? space, float[][] workspace, VoxelLoop loop)
    {
        (this.model, this.newReader, this.loop) = (model, newReader, loop);
        int voxels = workspace[0].Length;
        matches = new Match[groups.Length > 0 ? voxels * TemplateMatcher.MostMatches : 0];
        float[][] frames = workspace[..new SignatureFilter(model).Length];
        double[] norms = Sign([.. groups.SelectMany(group => group)], frames);
        var places = new int[voxels];
        foreach (int[] group in groups.Select(group => Array.FindAll(group, voxel => norms[voxel] > 0)).Where(group => group.Length > 1))
        {
            for (int place = 0; place < group.Length; place++)
            {
                places[group[place]] = place;
            }

            Learn(new Signatures(new SeriesSet(frames, group), space, places), norms);
        }
    }

    public IReadOnlyList<Template> Templates => templates;

    /// <summary>Best first.</summary>
    public ReadOnlySpan<Match> Of(int voxel)
    {
        ReadOnlySpan<Match> own = matches.Length == 0 ? [] : Room(voxel);
        while (!own.IsEmpty && own[^1].Template is null)
        {
            own = own[..^1];
        }

        return own;
    }

    private Span<Match> Room(int voxel) => matches.AsSpan(voxel * TemplateMatcher.MostMatches, TemplateMatcher.MostMatches);

    // Writes the voxels' signatures, and gives their lengths before scaling.
    private double[] Sign(int[] voxels, float[][] frames)
    {
        var norms = new double[frames[0].Length];
        loop.Run(voxels.Length, SeriesSet.TileSize, () => Tuple.Create(newReader(), new SignatureFilter(model), new double[frames.Length]), (worker, tile) =>
        {
            (SeriesReader read, SignatureFilter filter, double[] signature) = worker;
            foreach (int voxel in voxels.AsSpan(tile.Start, tile.Count))
            {
                ReadOnlySpan<double> series = read(voxel);
                norms[voxel] = series.IsEmpty ? 0 : filter.Apply(series, signature);
                for (int t = 0; t < frames.Length && !series.IsEmpty; t++)
                {
                    frames[t][voxel] = (float)signature[t];
                }
            }
        });
        return norms;
    }

    private void Learn(Signatures group, double[] norms)
    {
        var clusters = new Clustering(group, loop);
        ILookup<int, int> members = Enumerable.Range(0, group.Count).ToLookup(place => clusters.Labels[place]);
        var found = new Template[clusters.Count];
        loop.Run(found.Length, 1, () => Tuple.Create(newReader(), new SeriesDeconvolver(model), new Fourier(model)), (worker, tile) =>
        {
            int[] places = [.. members[tile.Start]];
            var series = new double[model.Scans];
            foreach (int place in VoxelSet.Spread(places.Length, MostAveraged).Select(index => places[index]))
            {
                int voxel = group.Series.Columns[place];
                Rows.Add(series, clusters.Weights[place] / norms[voxel], worker.Item1(voxel));
            }

            Rows.Normalise(series);
            found[tile.Start] = new Template(series, worker.Item2.Deconvolve(series), model, worker.Item3) { Voxels = places.Length };
        });

        templates.AddRange(found);
        var matcher = new TemplateMatcher(group, clusters, found, model, loop);
        loop.Run(group.Count, SeriesSet.TileSize, tile =>
        {
            for (int place = tile.Start; place < tile.Start + tile.Count; place++)
            {
                int voxel = group.Series.Columns[place];
                matcher.Find(place, norms[voxel], Room(voxel));
            }
        });
    }
}
