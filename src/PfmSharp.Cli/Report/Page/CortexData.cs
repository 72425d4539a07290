using System.Numerics;
using System.Text.Json;
using PfmSharp.Analyses.Anatomy;

namespace PfmSharp.Cli.Report.Page;

/// <summary>Draws each hemisphere from both sides, so that a page holds only the member and the light at each pixel, however fine the mesh.</summary>
internal static class CortexData
{
    private const int LongerSide = 400;

    /// <summary>A pixel holds its member above these two codes.</summary>
    private const int Empty = 0, NoMember = 1;

    /// <param name="json">Gets the lateral views and then the medial ones.</param>
    /// <param name="meshes">One or two.</param>
    /// <param name="places">Each member's, ascending.</param>
    public static void Write(Utf8JsonWriter json, Hemisphere[] meshes, int[] places)
    {
        var views = from isLateral in (bool[])[true, false] from half in meshes select (half, isLateral);
        json.WriteObjects("cortex", views, view =>
        {
            bool fromLeft = view.isLateral == (view.half.Side != Sides.Right);
            json.WriteString("label", view.half.Side is { } side
                ? $"{side} {(view.isLateral ? "lateral" : "medial")}"
                : $"from the {(fromLeft ? Sides.Left : Sides.Right)}");
            Draw(json, view.half, fromLeft ? -1 : 1, places);
        });
    }

    private static void Draw(Utf8JsonWriter json, Hemisphere half, int towardViewer, int[] places)
    {
        // Across, down, and toward the viewer, in pixels.
        Vector3[] points = Array.ConvertAll(half.Mesh.Points, point => new Vector3(towardViewer * point.Y, -point.Z, towardViewer * point.X));
        (Vector3 low, Vector3 high) = (points.Aggregate(Vector3.Min), points.Aggregate(Vector3.Max));
        float zoom = (LongerSide - 1) / Math.Max(float.Epsilon, Math.Max(high.X - low.X, high.Y - low.Y));
        points = Array.ConvertAll(points, point => zoom * (point - low));
        (int columns, int rows) = (1 + (int)(zoom * (high.X - low.X)), 1 + (int)(zoom * (high.Y - low.Y)));

        var normals = new Vector3[points.Length];
        Array.ForEach(half.Mesh.Triangles, corners => Array.ForEach(corners, vertex => normals[vertex] += half.Mesh.Normal(corners)));
        float[] light = Array.ConvertAll(normals, normal => Math.Abs(normal.X) / Math.Max(float.Epsilon, normal.Length()));
        var (codes, shades, depths) = (new int[columns * rows], new byte[columns * rows], new float[columns * rows]);
        foreach (int[] corners in half.Mesh.Triangles)
        {
            (Vector3 a, Vector3 b, Vector3 c) = (points[corners[0]], points[corners[1]], points[corners[2]]);
            foreach ((int column, int row, Vector3 weights) in Pixels(a, b, c))
            {
                (int pixel, float depth) = (column + (columns * row), Vector3.Dot(weights, new Vector3(a.Z, b.Z, c.Z)));
                if (column < columns && row < rows && (codes[pixel] == Empty || depth > depths[pixel]))
                {
                    int nearest = corners[weights.X >= Math.Max(weights.Y, weights.Z) ? 0 : weights.Y >= weights.Z ? 1 : 2];
                    codes[pixel] = NoMember + Math.Max(0, 1 + Array.BinarySearch(places, half.Places[nearest]));
                    shades[pixel] = (byte)(byte.MaxValue * Vector3.Dot(weights, new Vector3(light[corners[0]], light[corners[1]], light[corners[2]])));
                    depths[pixel] = depth;
                }
            }
        }

        json.WriteNumber("columns", columns);
        json.WriteNumber("rows", rows);
        json.WriteBase64String("packed", Packing.Pack(writer =>
        {
            Array.ForEach(codes, writer.Write7BitEncodedInt);
            writer.Write(shades);
        }));
    }

    /// <summary>Those within a triangle, each with the weights of its corners.</summary>
    private static IEnumerable<(int Column, int Row, Vector3 Weights)> Pixels(Vector3 a, Vector3 b, Vector3 c)
    {
        const float Rounding = -1e-4f;
        (Vector3 low, Vector3 high) = (Vector3.Min(a, Vector3.Min(b, c)), Vector3.Max(a, Vector3.Max(b, c)));
        for (int row = (int)Math.Ceiling(low.Y); row <= high.Y; row++)
        {
            for (int column = (int)Math.Ceiling(low.X); column <= high.X; column++)
            {
                var at = new Vector3(column, row, 0);
                Vector3 weights = new Vector3(Vector3.Cross(b - at, c - at).Z, Vector3.Cross(c - at, a - at).Z, Vector3.Cross(a - at, b - at).Z)
                    / Vector3.Cross(b - a, c - a).Z;
                if (weights is { X: >= Rounding, Y: >= Rounding, Z: >= Rounding })
                {
                    yield return (column, row, weights);
                }
            }
        }
    }
}
