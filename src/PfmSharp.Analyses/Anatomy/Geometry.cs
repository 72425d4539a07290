using System.Numerics;
using PfmSharp.Core.Space;
using PfmSharp.IO.Spaces;

namespace PfmSharp.Analyses.Anatomy;

/// <summary>Where a voxel or vertex lies, in mm, and how much of the brain it stands for.</summary>
/// <param name="Position">Its centre.</param>
/// <param name="Millilitres">0 for a vertex.</param>
/// <param name="Area">In mm²; 0 for a voxel.</param>
/// <param name="Side">Null where it is not known, or on the midline.</param>
internal readonly record struct Site(Vector3 Position, double Millilitres, double Area, string? Side);

/// <summary>The places of a volume or of meshes, and which touch which.</summary>
/// <param name="At">Of a place.</param>
/// <param name="Touching">The other places that share a corner or an edge with one.</param>
internal sealed record Geometry(Func<int, Site> At, Func<int, IEnumerable<int>> Touching)
{
    /// <summary>Null for tables and parcels, and for surfaces without their meshes.</summary>
    public static Geometry? Of(Space space, Hemisphere[] meshes) => space switch
    {
        VolumeSpace { IsLine: false } grid => OfVolume(grid),
        SurfaceSpace or CiftiSpace { IsParcels: false } when meshes.Length > 0 => OfMeshes(space, meshes),
        _ => null,
    };

    private static Site Voxel(Affine affine, (int I, int J, int K) at, bool isOriented)
    {
        (double x, double y, double z) = affine.Apply(at.I, at.J, at.K);
        string? side = !isOriented || x == 0 ? null : x < 0 ? Sides.Left : Sides.Right;
        return new Site(new Vector3((float)x, (float)y, (float)z), Math.Abs(affine.Determinant) / 1000, 0, side);
    }

    private static IEnumerable<(int I, int J, int K)> Around((int I, int J, int K) at) =>
        Enumerable.Range(0, VoxelSet.BlockSize).Select(n => (at.I + (n % 3) - 1, at.J + (n / 3 % 3) - 1, at.K + (n / 9) - 1)).Where(other => other != at);

    private static Geometry OfVolume(VolumeSpace grid)
    {
        var box = new VoxelGrid(grid.Nx, grid.Ny, grid.Nz, 1, 1, 1);
        return new Geometry(
            place => Voxel(grid.Affine, grid.Coordinates(place), grid.IsOriented),
            place => Around(grid.Coordinates(place)).Where(at => box.Contains(at.I, at.J, at.K)).Select(at => box.Index(at.I, at.J, at.K)));
    }

    private static Geometry OfMeshes(Space space, Hemisphere[] meshes)
    {
        var sites = new Site[space.Count];
        List<int>[] touching = [.. sites.Select(_ => new List<int>())];
        foreach ((string? side, Mesh mesh, int[] places) in meshes)
        {
            foreach (int[] corners in mesh.Triangles)
            {
                foreach (int vertex in corners.Where(vertex => places[vertex] >= 0))
                {
                    int place = places[vertex];
                    sites[place] = new Site(mesh.Points[vertex], 0, sites[place].Area + (mesh.Normal(corners).Length() / 3), side);
                    touching[place].AddRange(corners.Select(other => places[other]).Where(other => other >= 0 && other != place && !touching[place].Contains(other)));
                }
            }
        }

        if (space is CiftiSpace { Models: { Affine: { } affine } models })
        {
            Dictionary<(int, int, int), int> voxels = models.Voxels(space.Count);
            foreach (((int, int, int) at, int place) in voxels)
            {
                sites[place] = Voxel(affine, at, isOriented: true);
                touching[place].AddRange(Around(at).Where(voxels.ContainsKey).Select(other => voxels[other]));
            }
        }

        return new Geometry(place => sites[place], place => touching[place]);
    }
}
