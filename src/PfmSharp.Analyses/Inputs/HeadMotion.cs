using PfmSharp.IO.Names;
using PfmSharp.IO.Text;

namespace PfmSharp.Analyses.Inputs;

/// <summary>Finds the six parameters of head motion among the columns of a file.</summary>
internal static class HeadMotion
{
    private const int Parameters = 6;

    /// <summary>As fMRIPrep names them, now and before version 1.2.</summary>
    private static readonly string[][] Namings =
    [
        ["trans_x", "trans_y", "trans_z", "rot_x", "rot_y", "rot_z"],
        ["X", "Y", "Z", "RotX", "RotY", "RotZ"],
    ];

    public static double[][] Read(AnalysisContext context, string name, int scans)
    {
        int[] Choose(string[] names, int count)
        {
            int Find(string wanted) => Array.FindIndex(names, own => own.Equals(wanted, StringComparison.OrdinalIgnoreCase));
            if (count > Parameters && Array.Find(Namings, naming => Array.TrueForAll(naming, wanted => Find(wanted) >= 0)) is { } found)
            {
                return Array.ConvertAll(found, Find);
            }

            if (Array.FindAll(Namings[0], wanted => Find(wanted) < 0) is { Length: > 0 and < Parameters } lacking)
            {
                throw new RunException($"{name}: has no column {string.Join(" or ", lacking)}. Choose the six of the motion as in FILE:0-5.");
            }

            if (count == 2 * Parameters)
            {
                context.Note("motion", $"{name}: the first six of its 12 columns are taken for the motion, and the rest for derivatives, as in HCP");
                return Selector.All(Parameters);
            }

            return Selector.All(count);
        }

        var use = new TableUse { Choose = Choose, RegressorScans = scans };
        double[][] columns = SeriesFile.Series(context.TableOf(SeriesFile.Open(context, name, use)));
        if (columns.Length != Parameters)
        {
            throw new RunException($"{name}: has {Words.Count(columns.Length, "column")}, but {Setting.Named("motionfile")} takes six, "
                + $"HCP's twelve, or {string.Join(',', Namings[0])}. Choose them as in FILE:0-5.");
        }

        return columns;
    }
}
