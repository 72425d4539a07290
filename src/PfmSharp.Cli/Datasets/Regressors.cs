using PfmSharp.IO;
using PfmSharp.IO.Spaces;

namespace PfmSharp.Cli.Datasets;

/// <summary>One column of a design. Exactly one of its two arrays is there.</summary>
/// <param name="Name">The table's name for it, or one made from the file's.</param>
/// <param name="Values">One for each scan, the same for all series.</param>
/// <param name="Frames">As <see cref="Run.Load"/> gives them, for a regressor that differs by voxel. It may hold NaN.</param>
internal sealed record Regressor(string Name, double[]? Values, float[][]? Frames);

/// <summary>Loads the sets of <c>-LHS</c>.</summary>
internal static class Regressors
{
    /// <summary>The columns of all <paramref name="sets"/>, in order.</summary>
    public static List<Regressor> Load(RunFiles files, Run run, IEnumerable<string> sets)
    {
        var regressors = new List<Regressor>();
        foreach (string set in sets)
        {
            var dataset = files.Open(set);
            string stem = IO.Names.Extensions.Stem(dataset.Name.FileName);
            if (dataset.Space is not TableSpace && !IsTableWithGridHeader(dataset, run))
            {
                regressors.Add(new Regressor(stem, null, run.LoadSeries(dataset, "regressor dataset")));
                continue;
            }

            CheckRows(dataset, run.FrameCount);
            var table = files.TableOf(dataset);
            for (int column = 0; column < table.Columns; column++)
            {
                string name = table.Names.Count > 0 && table.Names[column].Length > 0 ? table.Names[column] : $"{stem}#{column}";
                regressors.Add(new Regressor(name, table.Column(column), null));
            }
        }

        return regressors;
    }

    // AFNI's programs put a header with an n x 1 x 1 grid on any table that they write.
    private static bool IsTableWithGridHeader(Dataset dataset, Run run) =>
        dataset.Table is not null && dataset.Space is VolumeSpace { Ny: 1, Nz: 1 } && !run.Dataset.Space.Matches(dataset.Space, out _);

    private static void CheckRows(Dataset dataset, int scans)
    {
        var table = dataset.Table!;
        if (table.Rows != scans)
        {
            string hint = table.Columns == scans ? "; if time runs along its rows, add ' to the name"
                : Numbers.Finite(IO.Afni.Niml.Attribute(table.Comments, "NRowFull")) == scans ? "; censored rows are missing, so use the uncensored matrix"
                : "";
            throw new DatasetException(dataset.Name.Text, $"has {Messages.Log.Count(table.Rows, "row")}, but the input has {scans} time points{hint}");
        }
    }
}
