using PfmSharp.IO;
using PfmSharp.IO.FreeSurfer;
using PfmSharp.IO.Names;
using PfmSharp.IO.Spaces;

namespace PfmSharp.Analyses.Anatomy;

/// <summary>The one reader of atlases.</summary>
/// <param name="File">As it was typed.</param>
/// <param name="Labels">One for each place of the run's space; 0 for none.</param>
/// <param name="Names">Those that the atlas gives its labels.</param>
internal sealed record Atlas(string File, int[] Labels, IReadOnlyDictionary<int, string> Names)
{
    /// <summary>Float32 holds every whole number up to this, and labels above it could have merged.</summary>
    private const int LargestFloatLabel = 1 << 24;

    /// <summary>A label stored with a scale factor is whole only to within this.</summary>
    private const double WholeTolerance = 0.01;

    /// <summary>What nibabel gives the vertices that an annotation leaves out.</summary>
    private const int Unlabelled = -1;

    /// <param name="context">For the files and messages.</param>
    /// <param name="name">The atlas.</param>
    /// <param name="space">The run's.</param>
    /// <param name="run">The run's file, whose name may tell its space or hemisphere.</param>
    public static Atlas Read(AnalysisContext context, string name, Space space, string? run)
    {
        if (Extensions.Has(name, ".annot"))
        {
            return OfAnnotation(context, name, space, run);
        }

        Dataset dataset = context.OpenMap(name, space);
        int[] labels;
        if (dataset.Space is VolumeSpace own && space is VolumeSpace { IsLine: false } grid)
        {
            int[] stored = Load(context, dataset, own);
            if (!grid.Matches(own, out _))
            {
                Registration.Check(context, dataset, grid, run);
            }

            labels = [.. Enumerable.Range(0, grid.Count).Select(CoordinateSpace.Nearest(grid, own)).Select(stored.ElementAtOrDefault)];
        }
        else
        {
            labels = Load(context, dataset, space);
        }

        return new Atlas(name, labels, LabelNames.Of(context, dataset));
    }

    /// <summary>Its name, or else its number; null for no label.</summary>
    public string? Title(int label) => label == 0 ? null : Names.GetValueOrDefault(label, $"label_{label}");

    private static int[] Load(AnalysisContext context, Dataset dataset, Space space)
    {
        float[] map = Alignment.LoadMap(dataset, "atlas", space, null, context.Workers);
        double[]? exact = ReferenceEquals(space, dataset.Space) && Array.Exists(map, value => Math.Abs(value) >= LargestFloatLabel)
            ? dataset.LoadExact()
            : null;
        int limit = exact is null ? LargestFloatLabel : int.MaxValue;
        int Label(double value) => Math.Round(value) switch
        {
            double.NaN or Unlabelled => 0,
            var whole when Math.Abs(whole) < limit && Math.Abs(value - whole) <= WholeTolerance => (int)whole,
            _ => throw new DatasetException(
                dataset.Name.Text, $"an atlas holds whole-number labels below {limit}, but this has {Numbers.Brief(value)}"),
        };
        return [.. map.Select((value, place) => Label(exact?[place] ?? value))];
    }

    private static Atlas OfAnnotation(AnalysisContext context, string name, Space space, string? run)
    {
        context.Use(name);
        (int[] labels, Dictionary<int, string> names) = Annotation.Read(name);
        if (space is not SurfaceSpace surface || !surface.Fits(labels.Length))
        {
            throw new DatasetException(name, $"labels {labels.Length:N0} vertices of one hemisphere, and the run has {space.Describe()}");
        }

        Sides.Check(name, Sides.Of(null, name), Sides.Of(surface.Structure, run));
        return new Atlas(name, Array.ConvertAll(surface.Numbered(), vertex => labels[vertex]), names);
    }
}
