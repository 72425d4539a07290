using PfmSharp.Core.Detection.Inputs;
using PfmSharp.Core.Detection.Model;
using PfmSharp.Core.Detection.Search;
using PfmSharp.Core.Paths;
using PfmSharp.Core.Simd;

namespace PfmSharp.Core.Detection.Rules;

/// <summary>The LASSO path of a voxel's whitened, projected problem.</summary>
/// <remarks>
/// For a long design it is joined from the paths of the windows: the knots of all, in order of falling λ, with each
/// coefficient taken from the window whose core holds it. Since RSS = yᵀy − Σ x_j·(c_j + λ·sign x_j), each core
/// explains a quadratic in λ between its knots.
/// </remarks>
internal sealed class RunPath
{
    private readonly VoxelSearch search;
    private readonly Part[] parts;

    // The window whose knot is the present one.
    private Part? owner;

    public RunPath(VoxelSearch search, RunWindow[] windows)
    {
        this.search = search;
        (Design design, DetectionSettings settings) = (search.Problem.Design, search.Problem.Settings);
        IsJoined = windows is not [{ } only] || only.Design != design;
        Support = new ColumnSet(design.Scans * design.Response.Count);
        parts = Array.ConvertAll(windows, window => new Part(window, settings, Support));
    }

    /// <summary>How many windows it is joined from.</summary>
    public int Parts => parts.Length;

    public int Step { get; private set; }

    public double Lambda { get; private set; }

    /// <summary>The columns whose coefficient is not 0 at this knot.</summary>
    public ColumnSet Support { get; }

    /// <summary>See <see cref="LassoPath.Df"/>.</summary>
    public int Df { get; private set; }

    public double Rss { get; private set; }

    /// <summary>Whether rounding ended a path early.</summary>
    public bool Stalled => Array.Exists(parts, part => part.Path.Stalled);

    private bool IsJoined { get; }

    /// <summary>Goes to knot 0 of the search's series, at the level of its fit, which must be empty.</summary>
    public void Start(bool careful)
    {
        Support.Clear();
        (Step, Df, Lambda, Rss, owner) = (0, 0, 0, search.Fit.EmptyRss, null);
        foreach (Part part in parts)
        {
            part.Start(search, careful);
            Lambda = Math.Max(Lambda, IsJoined ? part.LargestInCore() : part.Path.Lambda);
        }
    }

    /// <summary>Goes to the next knot; false at the end of the path.</summary>
    public bool Advance()
    {
        do
        {
            if (!(IsJoined ? AdvanceJoined() : AdvanceWhole()))
            {
                return false;
            }
        }
        while (IsJoined && Df == 0);

        Step++;
        return true;
    }

    /// <summary>See <see cref="HomotopyPath.IsSound"/>.</summary>
    public bool IsSound() => Array.TrueForAll(parts, part => part.Path.IsSound());

    /// <summary>The RSS of the least-squares fit on the support.</summary>
    public double RefitRss() => IsJoined
        ? search.Fit.Floored(search.Fit.EmptyRss - parts.Sum(part => part.Explained(0)))
        : parts[0].Path.RefitRss();

    /// <summary>The λ, from the knot before to this one, at which the RSS has a given value.</summary>
    public double LambdaAtRss(double rss) => IsJoined ? Lambda : parts[0].Path.LambdaAtRss(rss);

    /// <summary>Adds to a set the columns that are not 0 at a λ from the knot before to this one.</summary>
    public void AddSupportAt(double lambda, ColumnSet columns) =>
        Array.ForEach(parts, part => part.AddSupportAt(lambda, columns));

    private bool AdvanceWhole()
    {
        LassoPath path = parts[0].Path;
        if (!path.Advance())
        {
            return false;
        }

        (Lambda, Df, Rss) = (path.Lambda, path.Df, path.TrackedRss);
        Support.CopyFrom(path.Support);
        return true;
    }

    private bool AdvanceJoined()
    {
        // A stalled window ends the path, since its coefficients are not known any further.
        if (owner is not null && !owner.Advance() && owner.Path.Stalled)
        {
            return false;
        }

        owner = null;
        foreach (Part part in parts)
        {
            owner = !part.HasEnded && !(owner?.Path.Lambda >= part.Path.Lambda) ? part : owner;
        }

        if (owner is null)
        {
            return false;
        }

        owner.ReachKnot();
        (Lambda, Df, Rss) = (owner.Path.Lambda, 0, search.Fit.EmptyRss);
        foreach (Part part in parts)
        {
            (Df, Rss) = (Df + part.Active, Rss - part.Explained(Lambda));
        }

        Rss = search.Fit.Floored(Rss);
        return true;
    }

    /// <summary>One window's path.</summary>
    private sealed class Part : IGram
    {
        private readonly RunWindow window;
        private readonly PathColumns columns;
        private readonly ColumnSet joined;
        private readonly GramColumns gram;
        private readonly VoxelSeries series;
        private readonly AlignedArray edges;
        private readonly double[] products, correlations;
        private readonly int first, end, shift;
        private EventFit fit;
        private (double Constant, double Linear, double Square) explained;

        public Part(RunWindow window, DetectionSettings settings, ColumnSet joined)
        {
            (this.window, this.joined, columns) = (window, joined, new PathColumns(window.Design, settings));
            (series, fit, edges) = (new VoxelSeries(window.Design), new EventFit(window.Design),
                new AlignedArray(window.Design.EdgeLength));
            (products, correlations) = (new double[columns.Count], new double[columns.Count]);
            Path = new LassoPath(columns.Count, VectorWidths.Widest, columns.PositivePath);
            gram = new GramColumns(columns.Count);
            shift = window.Offset * columns.Functions;
            (first, end) =
                ((window.Core.Start * columns.Functions) - shift, (window.Core.End * columns.Functions) - shift);
        }

        public LassoPath Path { get; }

        public int Size => columns.Count;

        /// <summary>The core's columns that are free on the way to the next knot.</summary>
        public int Active { get; private set; }

        public bool HasEnded { get; private set; }

        public ReadOnlySpan<double> Column(int column, out int firstRow)
        {
            firstRow = 0;
            fit.GramColumn(columns.BoxcarAt(column / columns.Functions), column % columns.Functions, edges.Span);
            columns.Gather(edges.Span, products);
            return products;
        }

        public void Start(VoxelSearch search, bool careful)
        {
            if (window.Design == search.Problem.Design)
            {
                fit = search.Fit;
            }
            else
            {
                series.Set(search.Series.Values.AsSpan(window.Offset..window.End));
                fit.Start(series, search.Fit.Level);
            }

            columns.Gather(fit.Data, correlations);
            gram.Reset(this);
            Path.Start(gram, correlations, fit.EmptyRss, careful);
            (Active, HasEnded, explained) = (0, false, default);
        }

        public double LargestInCore() =>
            correlations[first..end].Max(product => columns.PositivePath ? product : Math.Abs(product));

        public double Explained(double lambda) =>
            explained.Constant + (lambda * (explained.Linear + (lambda * explained.Square)));

        public bool Advance()
        {
            double upper = Path.Lambda;
            HasEnded = !Path.Advance();
            (Active, explained) = (0, default);
            for (int column = first; column < end; column++)
            {
                // x = start + λ·slope. At the end of a path it stays where it is.
                double start = Path.Coefficient(column, HasEnded ? upper : 0);
                double slope = start == 0 || HasEnded ? 0 : (Path.Coefficient(column, upper) - start) / upper;
                double sign = Math.Sign(start + (slope * (upper + Path.Lambda) / 2)), product = correlations[column];
                joined.Set(column + shift, sign != 0);
                if (sign != 0)
                {
                    Active++;
                    explained = (
                        explained.Constant + (start * product), explained.Linear + (start * sign) + (slope * product),
                            explained.Square + (slope * sign));
                }
            }

            return !HasEnded;
        }

        /// <summary>Takes out of the joined support a column that is 0 at this window's knot.</summary>
        public void ReachKnot()
        {
            for (int column = first; column < end; column++)
            {
                joined.Set(column + shift, Path.Support.Contains(column));
            }
        }

        public void AddSupportAt(double lambda, ColumnSet set)
        {
            for (int column = first; column < end && lambda > Path.Lambda; column++)
            {
                if (Path.Coefficient(column, lambda) != 0)
                {
                    set.Set(column + shift, true);
                }
            }
        }
    }
}
