using PfmSharp.Core.Space;
using PfmSharp.Core.Statistics;

namespace PfmSharp.Testing;

/// <summary>What a <see cref="LagPhantom"/> is like. Times are in seconds, and sizes in percent of a voxel's baseline.</summary>
internal sealed record PhantomPlan(int Seed, double Tr = 1, int Frames = 300)
{
    public VoxelGrid Grid { get; init; } = new(24, 24, 12, 3, 3, 3);

    /// <summary>The range of the smooth part of the delay map.</summary>
    public (double Low, double High) Delays { get; init; } = (-4, 8);

    /// <summary>Added to that, given a position in voxels from the centre.</summary>
    public Func<double, double, double, double> ExtraDelay { get; init; } = (_, _, _) => 0;

    public (double Low, double High) Strength { get; init; } = (0.4, 1.5);

    /// <summary>In Hz.</summary>
    public (double Low, double High) Band { get; init; } = (0.012, 0.13);

    public double Noise { get; init; } = 1;

    /// <summary>Whether the head is a rounded box in air, and does not fill the grid.</summary>
    public bool HasAir { get; init; } = true;
}

/// <summary>A run with known delays: each voxel of the head holds one slow signal at its own delay and strength, a drift, and white noise.</summary>
internal sealed class LagPhantom
{
    private const int Tones = 120;
    private const double TableStep = 0.05, Margin = 60, Drift = 0.5;

    private readonly double[] table, baseline, slopes;

    public LagPhantom(PhantomPlan plan)
    {
        Plan = plan;
        var random = new SeededRandom(plan.Seed);
        VoxelGrid grid = plan.Grid;
        var positions = Enumerable.Range(0, grid.Count).Select(grid.Position)
            .Select(at => (X: at.X - ((grid.Nx - 1) / 2.0), Y: at.Y - ((grid.Ny - 1) / 2.0), Z: at.Z - ((grid.Nz - 1) / 2.0))).ToArray();
        double[][] scaled =
            Array.ConvertAll(positions, at => new[] { at.X / ((grid.Nx / 2.0) - 1), at.Y / ((grid.Ny / 2.0) - 1), at.Z / ((grid.Nz / 2.0) - 1) });
        Head = Array.ConvertAll(scaled, at => !plan.HasAir || at.Sum(axis => Math.Pow(Math.Abs(axis), 3)) <= 1);
        Delays = [.. Field(random, scaled, 0.8, plan.Delays).Zip(positions, (delay, at) => delay + plan.ExtraDelay(at.X, at.Y, at.Z))];
        Strengths = Field(random, scaled, 1.5, plan.Strength);
        baseline = Field(random, scaled, 1, (800, 1200));
        slopes = Array.ConvertAll(baseline, _ => Drift * random.NextNormal());

        // Power falls as 1/f.
        table = new double[(int)(((plan.Frames * plan.Tr) + (2 * Margin)) / TableStep) + 2];
        for (int tone = 0; tone < Tones; tone++)
        {
            double hertz = random.NextDouble(plan.Band.Low, plan.Band.High), phase = random.NextDouble();
            for (int i = 0; i < table.Length; i++)
            {
                table[i] += double.CosPi(2 * ((hertz * i * TableStep) + phase)) / Math.Sqrt(hertz);
            }
        }

        double size = Math.Sqrt(Enumerable.Range(0, plan.Frames).Average(t => Math.Pow(Signal(t * plan.Tr), 2)));
        table = Array.ConvertAll(table, value => value / size);
    }

    public PhantomPlan Plan { get; }

    public bool[] Head { get; }

    public double[] Delays { get; }

    public double[] Strengths { get; }

    /// <summary>The signal at zero delay, whose RMS over the run is 1.</summary>
    public double Signal(double seconds)
    {
        double position = (seconds + Margin) / TableStep;
        int before = (int)position;
        return table[before] + ((position - before) * (table[before + 1] - table[before]));
    }

    /// <summary>One frame, in whole numbers as a scanner gives them.</summary>
    public void Fill(int t, Span<float> frame)
    {
        var random = new SeededRandom(Plan.Seed, t + 1);
        double ramp = (2.0 * t / (Plan.Frames - 1)) - 1;
        for (int voxel = 0; voxel < frame.Length; voxel++)
        {
            double noise = random.NextNormal(),
                percent = (Strengths[voxel] * Signal((t * Plan.Tr) - Delays[voxel])) + (slopes[voxel] * ramp) + (Plan.Noise * noise);
            frame[voxel] = (float)Math.Round(Head[voxel] ? baseline[voxel] * (1 + (percent / 100)) : 3 * Math.Abs(noise));
        }
    }

    public float[][] Frames()
    {
        var frames = new float[Plan.Frames][];
        for (int t = 0; t < frames.Length; t++)
        {
            Fill(t, frames[t] = new float[Head.Length]);
        }

        return frames;
    }

    /// <summary>A few plane waves, scaled to span a range inside the head.</summary>
    private double[] Field(SeededRandom random, double[][] positions, double cycles, (double Low, double High) range)
    {
        var field = new double[positions.Length];
        for (int wave = 0; wave < 6; wave++)
        {
            double[] k = [random.NextNormal(), random.NextNormal(), random.NextNormal()];
            double scale = cycles * random.NextDouble(0.5, 1) / Math.Sqrt(k.Sum(part => part * part)), phase = random.NextDouble(0, 2);
            foreach ((int voxel, double[] at) in positions.Index())
            {
                field[voxel] += double.CosPi((scale * ((k[0] * at[0]) + (k[1] * at[1]) + (k[2] * at[2]))) + phase);
            }
        }

        double[] inside = [.. field.Where((_, voxel) => Head[voxel])];
        double least = inside.Min(), most = inside.Max();
        return Array.ConvertAll(field, value => range.Low + ((range.High - range.Low) * (value - least) / (most - least)));
    }
}
