namespace PfmSharp.Analyses.Views;

/// <summary>A figure or table that a method adds to its page. Times are in seconds on the run's clock.</summary>
internal abstract record Panel(string Title)
{
    /// <summary>How to read it.</summary>
    public string Caption { get; init; } = "";
}

/// <param name="Title">Its heading.</param>
/// <param name="Table">As the file has it.</param>
internal sealed record TablePanel(string Title, OutputTable Table) : Panel(Title)
{
    /// <summary>What a click on a row shows, by the row's place.</summary>
    public Func<int, RowLink>? Link { get; init; }
}

/// <param name="Time">The moment to go to.</param>
/// <param name="Map">The title of the map to show.</param>
/// <param name="Place">The index in the space of the member to show.</param>
internal readonly record struct RowLink(double? Time = null, string? Map = null, int? Place = null);

/// <summary>Curves or points over two axes.</summary>
internal sealed record ChartPanel(string Title, string XTitle, string YTitle, Curve[] Curves) : Panel(Title)
{
    /// <summary>Whether the x axis takes whole numbers only.</summary>
    public bool CountsAlongX { get; init; }

    /// <summary>Curves of which only the chosen member's is drawn.</summary>
    public MemberCurves? Own { get; init; }
}

/// <param name="X">That of all curves.</param>
/// <param name="Y">Each curve.</param>
/// <param name="OfMember">The place of each member's curve; -1 for none.</param>
internal sealed record MemberCurves(double[] X, double[][] Y, int[] OfMember)
{
    /// <summary>The lower and the upper edge of each curve's uncertainty, in turn; or none.</summary>
    public double[][] Band { get; init; } = [];
}

internal enum CurveStyle
{
    Line,

    /// <summary>Dashed: what the others are judged against.</summary>
    Reference,

    /// <summary>Thin, and one of many.</summary>
    Faint,

    Points,
}

internal sealed record Curve(string Label, double[] X, double[] Y, CurveStyle Style = CurveStyle.Line);

/// <summary>A number for each pair of a row and a column; NaN for none.</summary>
internal sealed record MatrixPanel(string Title, string ValueTitle, string[] Rows, string[] Columns, double[][] Values) : Panel(Title)
{
    public string ColumnTitle { get; init; } = "";
}

/// <summary>Some of the view's maps, named by their titles, side by side.</summary>
internal sealed record GalleryPanel(string Title, string[] Maps) : Panel(Title);

/// <summary>A row of marks beneath the run's time series.</summary>
internal sealed record Lane(string Label, LaneColour Colour, (double Onset, double Duration)[] Spans);

internal enum LaneColour
{
    Rising,
    Falling,
    Plain,
    Alert,
}
