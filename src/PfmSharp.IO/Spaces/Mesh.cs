using System.Numerics;
using PfmSharp.IO.FreeSurfer;
using PfmSharp.IO.Gifti;
using PfmSharp.IO.Names;

namespace PfmSharp.IO.Spaces;

/// <summary>The surface of one hemisphere.</summary>
/// <param name="Points">In mm.</param>
/// <param name="Triangles">The three vertices of each.</param>
/// <param name="Structure">As GIFTI names it, where the file does.</param>
internal sealed record Mesh(Vector3[] Points, int[][] Triangles, string? Structure = null)
{
    /// <summary>A .surf.gii, or FreeSurfer's own, such as lh.inflated.</summary>
    public static Mesh Read(string path, CancellationToken cancellation)
    {
        Mesh mesh = Extensions.KindOf(path) == FileKind.Gifti
            ? FileErrors.WhileReading(path, () => GiftiHeader.ReadMesh(path, cancellation))
            : ReadFreeSurfer(path);
        bool isWhole = mesh.Triangles.Length > 0
            && Array.TrueForAll(mesh.Points, point => float.IsFinite(point.Length()))
            && mesh.Triangles.SelectMany(corners => corners).All(vertex => vertex >= 0 && vertex < mesh.Points.Length);
        return isWhole ? mesh : throw new DatasetException(path, "its triangles do not fit its vertices");
    }

    /// <summary>Perpendicular to a triangle, and as long as its area.</summary>
    public Vector3 Normal(int[] corners) =>
        Vector3.Cross(Points[corners[1]] - Points[corners[0]], Points[corners[2]] - Points[corners[0]]) / 2;

    private static Mesh ReadFreeSurfer(string path)
    {
        var file = new BigEndianReader(path, "a surface mesh of GIFTI or FreeSurfer");
        int comment = file.Rest is [0xFF, 0xFF, 0xFE, ..] ? file.Rest.IndexOf("\n\n"u8) : -1;
        file.Take(comment >= 0 ? comment + 2 : throw file.Fault);
        (int points, int triangles) = (file.Count(3 * sizeof(float)), file.Count(3 * sizeof(int)));
        return new Mesh(
            [.. Enumerable.Range(0, points).Select(_ => new Vector3(file.Real(), file.Real(), file.Real()))],
            [.. Enumerable.Range(0, triangles).Select(_ => new[] { file.Whole(), file.Whole(), file.Whole() })]);
    }
}
