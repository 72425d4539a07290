using System.Text.Json;
using PfmSharp.IO.Spaces;

namespace PfmSharp.Cli.Report.Page;

/// <summary>An anatomical image, in a page's JSON. It lies on the run's grid, with each voxel cut into finer ones.</summary>
internal sealed record AnatomyData(string Name, VolumeSpace Grid, float[] Values)
{
    /// <summary>In this many shades of grey, this many samples pack into about 2 MB.</summary>
    private const int Shades = 32, MostSamples = 9_000_000;

    public void Write(Utf8JsonWriter json, VolumeSpace run)
    {
        double finest = Enumerable.Range(0, 3).Max(run.Affine.Step) / Enumerable.Range(0, 3).Min(Grid.Affine.Step);
        int cuts = (int)Math.Max(1, Math.Min(Math.Round(finest), Math.Cbrt((double)MostSamples / run.Count)));
        (double x, double y, double z) = run.Affine.Apply((0.5 / cuts) - 0.5, (0.5 / cuts) - 0.5, (0.5 / cuts) - 0.5);
        double[] matrix = [.. run.Affine.Scaled(1.0 / cuts).Values];
        (matrix[3], matrix[7], matrix[11]) = (x, y, z);
        var fine = new VolumeSpace(cuts * run.Nx, cuts * run.Ny, cuts * run.Nz, new Affine(matrix));

        double white = Packing.Quantile(Array.FindAll(Values, value => value > 0), 0.99);
        Func<int, int> nearest = CoordinateSpace.Nearest(fine, Grid);
        var shades = new byte[fine.Count];
        for (int voxel = 0; voxel < shades.Length; voxel++)
        {
            shades[voxel] = nearest(voxel) is >= 0 and int source ? (byte)Math.Clamp(Shades * Values[source] / white, 0, Shades - 1) : (byte)0;
        }

        json.WriteString("backgroundName", Name);
        json.WriteStartObject("anatomy");
        json.WriteNumber("cuts", cuts);
        json.WriteNumber("shades", Shades);
        json.WriteBase64String("packed", Packing.Pack(writer => writer.Write(shades)));
        json.WriteEndObject();
    }
}
