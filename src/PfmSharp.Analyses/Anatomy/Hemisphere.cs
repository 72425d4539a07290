using PfmSharp.IO;
using PfmSharp.IO.Spaces;

namespace PfmSharp.Analyses.Anatomy;

/// <summary>A mesh, with the run's data on it.</summary>
/// <param name="Side">Null where no file tells.</param>
/// <param name="Mesh">The surface.</param>
/// <param name="Places">For each vertex its place in the run's space, or -1.</param>
internal sealed record Hemisphere(string? Side, Mesh Mesh, int[] Places)
{
    /// <param name="context">For the files.</param>
    /// <param name="files">Left and right; or one, for a run of one hemisphere; or none.</param>
    /// <param name="space">The run's.</param>
    /// <param name="run">The run's file, whose name may tell its hemisphere.</param>
    public static Hemisphere[] Read(AnalysisContext context, string[] files, Space space, string? run)
    {
        string setting = Setting.Named("mesh");
        string? side = Sides.Of((space as SurfaceSpace)?.Structure, run);
        return (space, files) switch
        {
            (_, []) => [],
            (SurfaceSpace, [var only]) => [Of(context, only, side, space)],
            (SurfaceSpace, [var left, var right]) when side is not null => [Of(context, side == Sides.Left ? left : right, side, space)],
            (SurfaceSpace, _) => throw new RunException($"the run does not say which hemisphere it is; give {setting} only that one."),
            (CiftiSpace, [var left, var right]) => [Of(context, left, Sides.Left, space), Of(context, right, Sides.Right, space)],
            (CiftiSpace, _) => throw new RunException($"{setting} needs the left and the right surface for a CIFTI run."),
            _ => throw new RunException($"{setting} is for GIFTI and CIFTI, and the run has {space.Describe()}."),
        };
    }

    private static Hemisphere Of(AnalysisContext context, string file, string? side, Space space)
    {
        context.Use(file);
        var mesh = Mesh.Read(file, context.Cancellation);
        string? own = Sides.Of(mesh.Structure, file);
        Sides.Check(file, own, side);
        int[]? places = space is CiftiSpace cifti
            ? cifti.Cortex.PlacesOn($"CIFTI_STRUCTURE_CORTEX_{side!.ToUpperInvariant()}", mesh.Points.Length)
            : ((SurfaceSpace)space).PlacesOn(mesh.Points.Length);
        return new Hemisphere(side ?? own, mesh, places ?? throw new DatasetException(
            file, $"has {mesh.Points.Length:N0} vertices, so it is not the surface of the run's {space.Describe()}"));
    }
}
