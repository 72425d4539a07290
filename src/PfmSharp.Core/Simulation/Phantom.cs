using PfmSharp.Core.Statistics;

namespace PfmSharp.Core.Simulation;

/// <summary>An egg-shaped brain that fills its grid, with grey matter around white, two ventricles, and round active regions.</summary>
internal sealed class Phantom
{
    private const double BrainRadius = 0.92;
    private const double RegionRadius = 0.36;
    private const double WhiteMatter = 0.75;
    private const double Fluid = 1.35;

    /// <summary>A region's centre is the furthest from the others among this many draws.</summary>
    private const int Candidates = 12;

    private readonly (int X, int Y, int Z) size;
    private readonly List<Point> centres = [];

    public Phantom((int X, int Y, int Z) size, int regions, SeededRandom random)
    {
        this.size = size;
        Voxels = [.. Enumerable.Range(0, size.X * size.Y * size.Z).Where(voxel => Depth(Locate(voxel)) >= 0)];
        while (centres.Count < regions)
        {
            Point[] draws = [.. Enumerable.Range(0, Candidates).Select(_ => Locate(Voxels[random.Next(Voxels.Length)]))];

            // Midway through the grey matter is best, so that a region is neither cut by the edge nor in the ventricles.
            centres.Add(draws.MaxBy(draw => Math.Min(Nearest(draw).Distance, 2 * RegionRadius) - (2 * Math.Abs(Depth(draw) - 0.3))));
        }
    }

    /// <summary>The brain's voxels, ascending, with x running fastest.</summary>
    public int[] Voxels { get; }

    /// <summary>The signal at rest, as a share of grey matter's.</summary>
    public double Brightness(int voxel)
    {
        Point point = Locate(voxel);
        double ventricle = new Point((Math.Abs(point.X) - 0.16) / 0.13, point.Y / 0.38, (point.Z - 0.05) / 0.22).Length;
        double tissue = 1 + ((WhiteMatter - 1) * Edge((Depth(point) - 0.25) / 0.15));
        return tissue + ((Fluid - tissue) * Edge((1.2 - ventricle) / 0.5));
    }

    /// <summary>The voxel's region, or −1, and its share of that region's amplitude: 1 at the centre and a half at the rim.</summary>
    public (int Region, double Gain) Activity(int voxel)
    {
        (int region, double distance) = Nearest(Locate(voxel));
        return distance <= RegionRadius ? (region, 1 - (0.5 * distance * distance / (RegionRadius * RegionRadius))) : (-1, 0);
    }

    // 0 on the surface and 1 at the centre. The brain narrows towards the front.
    private static double Depth(Point point) => 1 - ((point with { X = point.X * (1 + (0.14 * point.Y)) }).Length / BrainRadius);

    private static double Edge(double x) => Math.Clamp(x, 0, 1);

    private (int Region, double Distance) Nearest(Point point)
    {
        (int Region, double Distance) nearest = (-1, double.MaxValue);
        for (int region = 0; region < centres.Count; region++)
        {
            double distance = new Point(point.X - centres[region].X, point.Y - centres[region].Y, point.Z - centres[region].Z).Length;
            nearest = distance < nearest.Distance ? (region, distance) : nearest;
        }

        return nearest;
    }

    // The grid spans −1 to 1 along each axis.
    private Point Locate(int voxel)
    {
        return new Point(Centre(voxel % size.X, size.X), Centre(voxel / size.X % size.Y, size.Y), Centre(voxel / size.X / size.Y, size.Z));

        static double Centre(int index, int count) => (((2.0 * index) + 1) / count) - 1;
    }

    private readonly record struct Point(double X, double Y, double Z)
    {
        public double Length => Math.Sqrt((X * X) + (Y * Y) + (Z * Z));
    }
}
