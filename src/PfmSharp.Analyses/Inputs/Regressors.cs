using PfmSharp.Core.Regression;
using PfmSharp.IO;
using PfmSharp.IO.Afni;
using PfmSharp.IO.Names;
using PfmSharp.IO.Spaces;
using PfmSharp.IO.Text;

namespace PfmSharp.Analyses.Inputs;

/// <summary>The regressors of some tables and 3D+time datasets, in order. The tables are read at once, and the datasets when they are needed.</summary>
internal sealed class Regressors
{
    private const string Role = "regressor dataset";

    private readonly Run run;
    private readonly List<Dataset> voxelwise = [];

    public Regressors(AnalysisContext context, Run run, IEnumerable<string> sets)
    {
        this.run = run;
        var columns = new List<Regressor>();
        foreach (string set in sets)
        {
            Dataset dataset = context.Open(set, new TableUse { RegressorScans = run.FrameCount });
            string stem = Extensions.Stem(dataset.Name.FileName);
            if (dataset.Space is TableSpace || IsTableWithGridHeader(dataset))
            {
                CheckRows(dataset);
                columns.AddRange(ColumnsOf(context.TableOf(dataset), stem));
            }
            else
            {
                run.CheckSeries(dataset, Role);
                voxelwise.Add(dataset);
                columns.Add(new Regressor(stem, null));
            }
        }

        Columns = [.. columns];
    }

    public Regressor[] Columns { get; }

    /// <summary>That of <see cref="LoadVoxelwise"/>.</summary>
    public Cost Cost => run.CostOfCopies(voxelwise.Count);

    /// <summary>The frames of each regressor that differs by voxel. They may hold NaN.</summary>
    public float[][][] LoadVoxelwise() => [.. voxelwise.ConvertAll(dataset => run.LoadSeries(dataset, Role))];

    private static IEnumerable<Regressor> ColumnsOf(TextTable table, string stem)
    {
        for (int column = 0; column < table.Columns; column++)
        {
            bool named = table.Names.Count > 0 && table.Names[column].Length > 0;
            yield return new Regressor(named ? table.Names[column] : $"{stem}#{column}", table.Column(column));
        }
    }

    // AFNI's programs put a header with an n x 1 x 1 grid on any table that they write.
    private bool IsTableWithGridHeader(Dataset dataset) =>
        dataset.Table is not null && dataset.Space is VolumeSpace { Ny: 1, Nz: 1 } && !run.Dataset.Space.Matches(dataset.Space, out _);

    private void CheckRows(Dataset dataset)
    {
        (TextTable table, int scans) = (dataset.Table!, run.FrameCount);
        if (table.Rows == scans)
        {
            return;
        }

        string hint = "";
        if (table.Columns == scans)
        {
            hint = "; if time runs along its rows, add ' to the name";
        }
        else if (Numbers.Finite(Niml.Attribute(table.Comments, "NRowFull")) == scans)
        {
            hint = "; censored rows are missing, so use the uncensored matrix";
        }

        throw new DatasetException(dataset.Name.Text, $"has {Words.Count(table.Rows, "row")}, but the input has {scans} time points{hint}");
    }
}
