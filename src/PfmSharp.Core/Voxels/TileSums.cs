namespace PfmSharp.Core.Voxels;

internal static class TileSums
{
    /// <summary>Adds the tiles' sums in their order, so that the total does not depend on the threads.</summary>
    public static double[] Add(double[][] tiles)
    {
        var total = new double[tiles[0].Length];
        foreach (double[] tile in tiles)
        {
            for (int i = 0; i < total.Length; i++)
            {
                total[i] += tile[i];
            }
        }

        return total;
    }
}
