using PfmSharp.IO.Spaces;

namespace PfmSharp.IO.Afni;

/// <summary>AFNI's account of a grid without its obliquity: for each storage axis a direction code, the first coordinate and the step.</summary>
internal sealed record AfniGrid(double[] Orient, double[] Origin, double[] Delta)
{
    /// <summary>The directions by their codes, as the header of a .1D dataset spells them.</summary>
    public static readonly string[] AxisNames = ["R-L", "L-R", "P-A", "A-P", "I-S", "S-I"];

    public static AfniGrid For(Affine affine)
    {
        var dicom = affine.FlipXY();
        int[] world = dicom.WorldAxes();
        var grid = new AfniGrid(new double[3], new double[3], new double[3]);
        for (int axis = 0; axis < 3; axis++)
        {
            int w = world[axis];
            bool rising = dicom[w, axis] > 0;
            grid.Orient[axis] = w switch { 0 => rising ? 0 : 1, 1 => rising ? 3 : 2, _ => rising ? 4 : 5 };
            grid.Origin[axis] = dicom[w, 3];
            grid.Delta[axis] = rising ? dicom.Step(axis) : -dicom.Step(axis);
        }

        return grid;
    }

    /// <summary>The affine of AFNI's <paramref name="oblique"/> matrix if there is one, else of this grid. Null if neither is usable.</summary>
    public Affine? ToAffine(double[] oblique)
    {
        if (oblique.Length >= 12 && new Affine(oblique[..12]) is { IsUsable: true } real)
        {
            return real.FlipXY();
        }

        var matrix = new double[12];
        for (int axis = 0; axis < 3; axis++)
        {
            if (axis >= Math.Min(Orient.Length, Math.Min(Origin.Length, Delta.Length)) || Orient[axis] is not (>= 0 and <= 5))
            {
                return null;
            }

            int row = 4 * ((int)Orient[axis] / 2);
            matrix[row + axis] = Delta[axis];
            matrix[row + 3] = Origin[axis];
        }

        return new Affine(matrix) is { IsUsable: true } affine ? affine.FlipXY() : null;
    }
}
