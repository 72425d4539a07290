using System.Text;
using PfmSharp.IO;
using PfmSharp.IO.Binary;
using PfmSharp.IO.Spaces;
using PfmSharp.IO.Writing;

namespace PfmSharp.Fuzz;

/// <summary>Small valid inputs for each parser.</summary>
internal static class Seeds
{
    public const string DenseMap = """
        <MatrixIndicesMap AppliesToMatrixDimension="1" IndicesMapToDataType="CIFTI_INDEX_TYPE_BRAIN_MODELS">
        <Volume VolumeDimensions="2,2,2"><TransformationMatrixVoxelIndicesIJKtoXYZ MeterExponent="-3">2 0 0 0 0 2 0 0 0 0 2 0 0 0 0 1
        </TransformationMatrixVoxelIndicesIJKtoXYZ></Volume>
        <BrainModel IndexOffset="0" IndexCount="3" ModelType="CIFTI_MODEL_TYPE_SURFACE" BrainStructure="CIFTI_STRUCTURE_CORTEX_LEFT"
         SurfaceNumberOfVertices="9"><VertexIndices>0 2 4</VertexIndices></BrainModel>
        <BrainModel IndexOffset="3" IndexCount="2" ModelType="CIFTI_MODEL_TYPE_VOXELS" BrainStructure="CIFTI_STRUCTURE_THALAMUS_LEFT">
        <VoxelIndicesIJK>0 0 0 1 0 0</VoxelIndicesIJK></BrainModel></MatrixIndicesMap>
        """;

    public const string ParcelMap = """
        <MatrixIndicesMap AppliesToMatrixDimension="1" IndicesMapToDataType="CIFTI_INDEX_TYPE_PARCELS">
        <Surface BrainStructure="CIFTI_STRUCTURE_CORTEX_LEFT" SurfaceNumberOfVertices="9"/>
        <Parcel Name="V1"><Vertices BrainStructure="CIFTI_STRUCTURE_CORTEX_LEFT">0 1</Vertices></Parcel>
        <Parcel Name="=V2"><Vertices BrainStructure="CIFTI_STRUCTURE_CORTEX_LEFT">2 3</Vertices></Parcel></MatrixIndicesMap>
        """;

    public static readonly VolumeSpace Grid = new(3, 2, 2, new Affine([-2, 0.1, 0, 10, 0.1, 2.5, 0, -20, 0, 0, 3, 4])) { SliceTimes = [0, 1] };

    public static readonly string[] Tables =
    [
        "1 2 3\n4 5 6 # note\n\n7 2@8\n", "// c\n1,2\r\n3.5,-4e2\r\n", "Title\n\n\"a b\";\"c\";\n1,5;2,25;\n;;\n3;4D1;\n", "a\tb\tc\nn/a\t1\tx\n2\t3\ty\n",
        ",a,b\n0,1.5,2\n1,3,4\n", "0,05\n-0,25\n", "1 2 \\\n3\n4 5 6", "# <matrix\n# ColumnLabels = \"a#0 ; b[0]#1\"\n# RowTR = \"2\"\n# >\n1 2\n3 4\n# </matrix>\n",
    ];

    public static readonly string[] Selectors =
    [
        "t.csv[0,2]{1..3}'", "t.csv[a..c]", "t.csv[a*,?]", "t.csv{$..0(2)}", "v.nii[0..$(2)]", "v.nii[1,1,2-3,$]<1..20>", "v.nii[first..last]", "1D: 1 2 3@0 | 5@1",
        "1D:1,2\\3,4[1]{0}'",
    ];

    public static readonly string[] Models =
    [
        "GAM", "GAM(8.6,0.547,3)", "GAMpw(6,5,2)", "TWOGAM(8.6,0.547,0.2,10,1.2,4)", "TWOGAMpw(3,6,0.2,10,12)", "SPMG1(5)", "SPMG3", "BLOCK(1,1)", "BLOCK5(2.5)",
        "UBLOCK(5)", "WAV(3,1,3,5,0.3,4)", "MIONN(2)", "TENT(0,12,4)", "TENTzero(0,12,3)", "CSPLINzero(0,20,5)", "POLY(0,10,2)", "SIN(0,14,1)",
        "EXPR(0,20)t^4*exp(-t)", "EXPR(0,9) step(t-1)*sin(x*PI)/(1+abs(z)) max(t,2)**2",
    ];

    public static readonly string[] Gifti =
    [
        GiftiOf("Dimensionality='2' Dim0='2' Dim1='3' ArrayIndexingOrder='RowMajorOrder' Encoding='ASCII'", "1 2 3\n4 5 nan"),
        GiftiOf("Dimensionality='2' Dim0='1' Dim1='3' ArrayIndexingOrder='ColumnMajorOrder' Encoding='Base64Binary' Endian='BigEndian'", "<![CDATA[P4AAAEAA\nAABAQAAA]]>"),
        GiftiOf("Dimensionality='1' Dim0='4' Encoding='ExternalFileBinary' ExternalFileName='data+orig.BRIK' ExternalFileOffset='8'", ""),
    ];

    public static string GiftiOf(string attributes, string data) =>
        $"<?xml version='1.0'?><!DOCTYPE GIFTI SYSTEM 'gifti.dtd'><GIFTI NumberOfDataArrays='1'><DataArray DataType='NIFTI_TYPE_FLOAT32' {attributes}>"
        + $"<MetaData><MD><Name>TimeStep</Name><Value>2000</Value></MD></MetaData><Data>{data}</Data></DataArray></GIFTI>";

    public static List<byte[]> Utf8(params string[] texts) => [.. texts.Select(Encoding.UTF8.GetBytes)];

    /// <summary>Writes four labelled frames, and returns the bytes of the file that names the dataset.</summary>
    public static byte[] Written(string prefix, Space space, bool isTimeSeries = true, SampleType type = SampleType.Float32)
    {
        float[][] frames = [.. Enumerable.Range(0, 4).Select(t => Enumerable.Range(t, space.Count).Select(value => (float)value).ToArray())];
        var content = OutputContent.Frames(frames) with
        {
            Labels = ["first", "b", "c", "last"],
            Statistics = [Statistic.T(9), Statistic.F(2, 9), Statistic.Z, null],
            Type = type,
        };
        return File.ReadAllBytes(Write(prefix, new OutputTemplate(space, null, 2), isTimeSeries, content));
    }

    public static string Write(string prefix, OutputTemplate template, bool isTimeSeries, OutputContent content)
    {
        using var outputs = new OutputSet(overwrite: true, new Provenance("1", "pfm"), CancellationToken.None);
        var planned = outputs.PlanDataset(prefix, template, isTimeSeries);
        planned.Write(content, Workers.Single);
        outputs.Commit();
        return planned.Path;
    }
}
