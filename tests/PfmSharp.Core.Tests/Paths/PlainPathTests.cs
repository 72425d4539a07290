using PfmSharp.Core.Paths;
using PfmSharp.IO;

namespace PfmSharp.Core.Tests.Paths;

/// <summary>Compares every knot with the slow solver's. Long series are where dropping terms below rounding would go wrong.</summary>
public class PlainPathTests
{
    private const double Tolerance = 1e-8;

    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public void Synthetic_series_have_the_same_knots(bool dantzig)
    {
        // A flat kernel has exact ties in the dual, where the two solvers may order their steps differently.
        foreach (var seed in Enumerable.Range(0, 15).Where(seed => seed % 5 != 4))
        {
            Compare(PathProblem.Draw(seed % 2 == 0 ? "noisy" : "drifting", seed), dantzig);
        }
    }

    [Theory]
    [InlineData("mt_event_related_bold.1D", 0, "GAM", 2, false)]
    [InlineData("mt_event_related_bold.1D", 0, "GAM", 2, true)]
    [InlineData("haxby_slice_bold.nii.gz", 420, "GAM", 2.5, false)]
    [InlineData("haxby_slice_bold.nii.gz", 420, "GAM", 2.5, true)]
    [InlineData("haxby_slice_bold.nii.gz", 333, "SPMG1", 2.5, false)]
    [InlineData("haxby_slice_bold.nii.gz", 333, "SPMG1", 2.5, true)]
    public void Long_real_series_have_the_same_knots(string file, int voxel, string model, double tr, bool dantzig)
    {
        var frames = Dataset.Open(Repository.Reference(Path.Combine("real", file))).Load([voxel], Workers.Single);
        Assert.True(frames.Length > 1400);
        Compare(new PathProblem(PathProblem.KernelOf(model, tr), [.. frames.Select(frame => (double)frame[0])]), dantzig);
    }

    private static void Compare(PathProblem problem, bool dantzig)
    {
        var scans = problem.Series.Length;
        var path = problem.Start(problem.NewPath(dantzig));
        var dual = new double[problem.Columns];
        using var plain = new PlainPath(problem, dantzig, (column, joins) => joins ? path.Coefficient(column, 0) != 0 : dual[column] == 0).Knots().GetEnumerator();
        while (path.Step < scans && path.Advance() && path.Df <= scans - 2)
        {
            (path as DantzigPath)?.WriteDual(dual);
            Assert.True(plain.MoveNext());
            Assert.Equal(plain.Current.Lambda, path.Lambda, Tolerance * path.Lambda);
            Assert.Equal(plain.Current.Rss, path.Rss, Tolerance * path.Rss);
            Assert.Equal(plain.Current.Df, path.Df);
        }

        Assert.True(path.Step == scans || path.Df > scans - 2);
    }
}
