using PfmSharp.IO.Spaces;

namespace PfmSharp.IO.Nifti;

/// <summary>The two transforms of a NIfTI header and its slice order, as they are stored.</summary>
/// <param name="QformCode">0 where there is no qform.</param>
/// <param name="SformCode">0 where there is no sform.</param>
/// <param name="PixDim">qfac, then the three voxel sizes.</param>
/// <param name="Quaternion">b, c and d, then the offsets.</param>
/// <param name="Sform">Row by row.</param>
internal sealed record NiftiGeometry(int QformCode, int SformCode, double[] PixDim, double[] Quaternion, double[] Sform)
{
    private const int Millimetres = 2;

    /// <summary>Below this, 1 − b² − c² − d² is the rounding of float32 and the rotation is by 180°.</summary>
    private const double SmallestSquareOfA = 1e-7;

    /// <summary>Axes further from perpendicular than this cosine are a shear, which a qform cannot hold.</summary>
    private const double LargestShear = 1e-3;

    private static readonly NiftiField[] SliceFields = [NiftiField.DimInfo, NiftiField.SliceStart, NiftiField.SliceEnd, NiftiField.SliceCode];

    /// <summary>1 m, 2 mm, 3 µm.</summary>
    public int LengthUnit { get; private init; } = Millimetres;

    private double[] SliceOrder { get; init; } = new double[SliceFields.Length];

    private double SliceSeconds { get; init; }

    /// <summary>The axis along which dim_info says that the slices are stacked, from 0.</summary>
    public int? SliceAxis => (((int)SliceOrder[0] >> 4) & 3) is > 0 and var dimension ? dimension - 1 : null;

    /// <summary>The code of the transform in use.</summary>
    public int Code => SformCode > 0 ? SformCode : QformCode;

    /// <summary>For people: where the affine came from.</summary>
    public string Source => SformCode > 0 ? $"sform, code {SformCode}" : QformCode > 0 ? $"qform, code {QformCode}" : "voxel sizes only";

    public Affine Affine =>
        (SformCode > 0 ? new Affine(Sform) : QformCode > 0 ? Qform() : Affine.Diagonal(PixDim[1], PixDim[2], PixDim[3]))
        .Scaled(LengthUnit switch { 1 => 1e3, 3 => 1e-3, _ => 1 });

    public static NiftiGeometry Read(NiftiFields header, bool analyze, List<string> warnings)
    {
        double[] pixDim = header.Get(NiftiField.PixDim, 4);
        for (int axis = 1; axis <= 3; axis++)
        {
            pixDim[axis] = float.IsNormal((float)pixDim[axis]) ? Math.Abs(pixDim[axis]) : 1;
        }

        pixDim[0] = pixDim[0] < 0 ? -1 : 1;
        if (analyze)
        {
            warnings.Add("an ANALYZE 7.5 file has no orientation; left and right are unknown");
            return new NiftiGeometry(0, 0, pixDim, new double[6], new double[12]);
        }

        int Code(NiftiField field) => (int)Math.Clamp(header[field], 0, short.MaxValue);
        double duration = header[NiftiField.SliceDuration] / (header.TicksPerSecond ?? 1);
        var geometry = new NiftiGeometry(
            Code(NiftiField.QformCode), Code(NiftiField.SformCode), pixDim, header.Get(NiftiField.Quaternion, 6), header.Get(NiftiField.Sform, 12))
        {
            LengthUnit = ((int)header[NiftiField.Units] & 7) is var unit and (1 or 3) ? unit : Millimetres,
            SliceOrder = Array.ConvertAll(SliceFields, field => header[field]),
            SliceSeconds = double.IsFinite(duration) ? duration : 0,
        };
        return geometry.Checked(warnings);
    }

    /// <summary>Both transforms for a grid that came from another format.</summary>
    public static NiftiGeometry For(VolumeSpace grid)
    {
        var affine = grid.Affine;
        double qfac = affine.Determinant < 0 ? -1 : 1;
        double R(int row, int column) => affine[row, column] / affine.Step(column) * (column == 2 ? qfac : 1);
        double Cosine(int m, int n) => Math.Abs((R(0, m) * R(0, n)) + (R(1, m) * R(1, n)) + (R(2, m) * R(2, n)));

        // This is 4·q·qᵀ for q = (a, b, c, d). Its row with the largest diagonal is the multiple of q that rounding has harmed least.
        double[][] products =
        [
            [1 + R(0, 0) + R(1, 1) + R(2, 2), R(2, 1) - R(1, 2), R(0, 2) - R(2, 0), R(1, 0) - R(0, 1)],
            [R(2, 1) - R(1, 2), 1 + R(0, 0) - R(1, 1) - R(2, 2), R(0, 1) + R(1, 0), R(0, 2) + R(2, 0)],
            [R(0, 2) - R(2, 0), R(0, 1) + R(1, 0), 1 - R(0, 0) + R(1, 1) - R(2, 2), R(1, 2) + R(2, 1)],
            [R(1, 0) - R(0, 1), R(0, 2) + R(2, 0), R(1, 2) + R(2, 1), 1 - R(0, 0) - R(1, 1) + R(2, 2)],
        ];
        int best = 0;
        for (int n = 1; n < 4; n++)
        {
            best = products[n][n] > products[best][best] ? n : best;
        }

        double[] q = products[best];
        double norm = double.Hypot(double.Hypot(q[0], q[1]), double.Hypot(q[2], q[3])) * (q[0] < 0 ? -1 : 1);
        int code = grid.Template switch { "ORIG" or "ACPC" => 1, "TLRC" => 3, "MNI" => 4, _ => 5 };
        bool sheared = Math.Max(Cosine(0, 1), Math.Max(Cosine(0, 2), Cosine(1, 2))) > LargestShear;
        return new NiftiGeometry(
            sheared ? 0 : code,
            code,
            [qfac, affine.Step(0), affine.Step(1), affine.Step(2)],
            [q[1] / norm, q[2] / norm, q[3] / norm, affine[0, 3], affine[1, 3], affine[2, 3]],
            [.. affine.Values]);
    }

    /// <summary>In seconds, by slice_code and slice_duration; none where the header gives no order. Padding slices have 0.</summary>
    public double[] SliceTimes(int slices)
    {
        (int first, int code) = ((int)SliceOrder[1], (int)SliceOrder[3]);
        int last = SliceOrder[2] > first ? (int)SliceOrder[2] : slices - 1;
        if (SliceAxis is null || code is < 1 or > 6 || SliceSeconds <= 0 || first < 0 || first > last || last >= slices)
        {
            return [];
        }

        // Even codes start from the last slice. 3 and 4 alternate from the first one that they meet, and 5 and 6 from the second.
        IEnumerable<int> order = Enumerable.Range(0, last - first + 1).OrderBy(n => code <= 2 ? 0 : (n + (code >= 5 ? 1 : 0)) % 2);
        var times = new double[slices];
        foreach ((int turn, int n) in order.Index())
        {
            times[code % 2 == 0 ? last - n : first + n] = Math.Round(turn * SliceSeconds, 6);
        }

        return times;
    }

    public void Write(NiftiFields header, bool withSliceOrder)
    {
        header[NiftiField.QformCode] = QformCode;
        header[NiftiField.SformCode] = SformCode;
        header.Set(NiftiField.PixDim, PixDim);
        header.Set(NiftiField.Quaternion, Quaternion);
        header.Set(NiftiField.Sform, Sform);
        for (int n = 0; n < (withSliceOrder ? SliceFields.Length : 1); n++)
        {
            header[SliceFields[n]] = SliceOrder[n];
        }

        header[NiftiField.SliceDuration] = withSliceOrder ? SliceSeconds : 0;
    }

    public Affine Qform()
    {
        var (b, c, d) = (Quaternion[0], Quaternion[1], Quaternion[2]);
        double squares = (b * b) + (c * c) + (d * d);
        double a = 1 - squares < SmallestSquareOfA ? 0 : Math.Sqrt(1 - squares);
        if (a == 0)
        {
            double length = Math.Sqrt(squares);
            (b, c, d) = (b / length, c / length, d / length);
        }

        var (x, y, z) = (PixDim[1], PixDim[2], PixDim[0] * PixDim[3]);
        return new Affine(
        [
            ((a * a) + (b * b) - (c * c) - (d * d)) * x, 2 * ((b * c) - (a * d)) * y, 2 * ((b * d) + (a * c)) * z, Quaternion[3],
            2 * ((b * c) + (a * d)) * x, ((a * a) + (c * c) - (b * b) - (d * d)) * y, 2 * ((c * d) - (a * b)) * z, Quaternion[4],
            2 * ((b * d) - (a * c)) * x, 2 * ((c * d) + (a * b)) * y, ((a * a) + (d * d) - (b * b) - (c * c)) * z, Quaternion[5],
        ]);
    }

    /// <summary>Drops a transform that is not one, and warns of what tools would read differently.</summary>
    private NiftiGeometry Checked(List<string> warnings)
    {
        if (SformCode > 0 && !new Affine(Sform).IsUsable)
        {
            warnings.Add("its sform is singular or not finite, and is ignored");
            return (this with { SformCode = 0, Sform = new double[12] }).Checked(warnings);
        }

        if (QformCode > 0 && !Qform().IsUsable)
        {
            warnings.Add("its qform is not finite, and is ignored");
            return (this with { QformCode = 0, Quaternion = new double[6] }).Checked(warnings);
        }

        if (Code == 0)
        {
            warnings.Add("has no qform or sform, so its orientation is unknown; positions come from the voxel sizes alone");
        }
        else if (SformCode > 0 && QformCode > 0 && Qform().Determinant < 0 != new Affine(Sform).Determinant < 0)
        {
            warnings.Add("its qform and sform differ in handedness (left and right are swapped); the sform is used");
        }

        return this;
    }
}
