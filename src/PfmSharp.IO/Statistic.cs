namespace PfmSharp.IO;

/// <summary>The values are NIfTI's intent codes, which AFNI shares.</summary>
internal enum StatisticKind
{
    T = 3,
    F = 4,
    Z = 5,
}

/// <summary>The distribution of all values of one volume.</summary>
internal sealed record Statistic(StatisticKind Kind, double Df1 = 0, double Df2 = 0)
{
    public static Statistic Z { get; } = new(StatisticKind.Z);

    public string Symbol => Kind switch { StatisticKind.T => "t", StatisticKind.F => "F", _ => "z" };

    public double[] Parameters => Kind switch { StatisticKind.T => [Df1], StatisticKind.F => [Df1, Df2], _ => [] };

    public static Statistic T(double df) => new(StatisticKind.T, df);

    public static Statistic F(double df1, double df2) => new(StatisticKind.F, df1, df2);

    /// <summary>Null for another code, or for parameters that do not suit it.</summary>
    public static Statistic? FromCode(double code, ReadOnlySpan<double> parameters) => (code, parameters.Length) switch
    {
        (3, >= 1) when double.IsFinite(parameters[0]) => T(parameters[0]),
        (4, >= 2) when double.IsFinite(parameters[0] + parameters[1]) => F(parameters[0], parameters[1]),
        (5, _) => Z,
        _ => null,
    };
}
