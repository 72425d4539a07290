using MathNet.Numerics;
using MathNet.Numerics.Statistics;
using PfmSharp.Core.Bases;

namespace PfmSharp.Core.Hrf;

internal sealed record ExpressionFunction(int Arguments, Func<double[], double> Apply, bool TakesMore = false);

/// <summary>
/// 3dcalc's functions, but for its random draws and statistical conversions. As there, an illegal operation gives a number and no fault:
/// 0 for a division by 0, the function of |x| for roots and logarithms, and otherwise the argument itself.
/// </summary>
internal static class ExpressionFunctions
{
    /// <summary>The exponent beyond which 3dcalc holds exp still, to stay within single precision.</summary>
    private const double LargestExponent = 87.5;

    private const double Degree = Math.PI / 180;
    private const int HighestLegendreDegree = 20;

    public static double Divide(double left, double right) => right == 0 ? 0 : left / right;

    public static double Power(double value, double exponent) =>
        value > 0 || (value < 0 && double.IsInteger(exponent)) ? Math.Pow(value, exponent) : value;

    public static ExpressionFunction? Find(string name) => Elementary(name) ?? Special(name) ?? Logical(name) ?? OfLists(name);

    private static ExpressionFunction? Elementary(string name) => name switch
    {
        "sin" => Of(Math.Sin),
        "cos" => Of(Math.Cos),
        "tan" => Of(Math.Tan),
        "sind" => Of(x => Math.Sin(x * Degree)),
        "cosd" => Of(x => Math.Cos(x * Degree)),
        "tand" => Of(x => Math.Tan(x * Degree)),
        "asin" => Of(x => Math.Abs(x) <= 1 ? Math.Asin(x) : x),
        "acos" => Of(x => Math.Abs(x) <= 1 ? Math.Acos(x) : x),
        "atan" => Of(Math.Atan),
        "atan2" => Of(Math.Atan2),
        "sinh" => Of(x => Math.Abs(x) < LargestExponent ? Math.Sinh(x) : x),
        "cosh" => Of(x => Math.Abs(x) < LargestExponent ? Math.Cosh(x) : x),
        "tanh" => Of(Math.Tanh),
        "asinh" => Of(Math.Asinh),
        "acosh" => Of(x => x >= 1 ? Math.Acosh(x) : x),
        "atanh" => Of(x => Math.Abs(x) < 1 ? Math.Atanh(x) : x),
        "exp" => Of(x => Math.Exp(Math.Min(x, LargestExponent))),
        "log" => Of(x => x == 0 ? 0 : Math.Log(Math.Abs(x))),
        "log10" => Of(x => x == 0 ? 0 : Math.Log10(Math.Abs(x))),
        "sqrt" => Of(x => Math.Sqrt(Math.Abs(x))),
        "cbrt" => Of(Math.Cbrt),
        "abs" => Of(Math.Abs),
        "int" => Of(Math.Truncate),
        "mod" => Of((a, b) => b == 0 ? 0 : a - (b * Math.Truncate(a / b))),
        "min" => Of(Math.Min),
        "max" => Of(Math.Max),
        _ => null,
    };

    private static ExpressionFunction? Special(string name) => name switch
    {
        "erf" => Of(SpecialFunctions.Erf),
        "erfc" => Of(SpecialFunctions.Erfc),
        "qg" => Of(x => SpecialFunctions.Erfc(x / Constants.Sqrt2) / 2),
        "qginv" => Of(p => p is > 0 and < 1 ? Constants.Sqrt2 * SpecialFunctions.ErfcInv(2 * p) : double.NaN),
        "j0" => Of(x => double.IsFinite(x) ? SpecialFunctions.BesselJ(0, Math.Abs(x)) : x),
        "j1" => Of(x => double.IsFinite(x) ? Math.Sign(x) * SpecialFunctions.BesselJ(1, Math.Abs(x)) : x),
        "y0" => Of(x => x > 0 && double.IsFinite(x) ? SpecialFunctions.BesselY(0, x) : 0),
        "y1" => Of(x => x > 0 && double.IsFinite(x) ? SpecialFunctions.BesselY(1, x) : 0),
        "pleg" => Of((degree, x) => degree < HighestLegendreDegree + 1 ? Polynomials.Legendre((int)degree, x) : double.NaN),
        "hrfbk4" => Of((t, duration) => UnitBlock(t, duration, 4)),
        "hrfbk5" => Of((t, duration) => UnitBlock(t, duration, 5)),
        "gamp" => Of(Waves.GammaPower),
        "gamq" => Of((peak, width) => peak / Waves.GammaPower(peak, width)),
        "tent" => Of(x => Math.Max(0, 1 - Math.Abs(x))),
        _ => null,
    };

    private static ExpressionFunction? Logical(string name) => name switch
    {
        "step" or "ispositive" => Of(x => Truth(x > 0)),
        "isnegative" => Of(x => Truth(x < 0)),
        "posval" => Of(x => Math.Max(x, 0)),
        "astep" => Of((x, limit) => Truth(Math.Abs(x) > limit)),
        "rect" => Of(x => Truth(Math.Abs(x) <= 0.5)),
        "bool" or "notzero" => Of(x => Truth(x != 0)),
        "not" or "iszero" => Of(x => Truth(x == 0)),
        "equals" => Of((a, b) => Truth(a == b)),
        "within" => new(3, a => Truth(a[0] >= a[1] && a[0] <= a[2])),
        "ifelse" => new(3, a => a[0] != 0 ? a[1] : a[2]),
        "and" => OfList(1, a => Truth(a.All(x => x != 0))),
        "or" => OfList(1, a => Truth(a.Any(x => x != 0))),
        "mofn" => OfList(2, a => Truth(a.Skip(1).Count(x => x != 0) >= Math.Truncate(a[0]))),
        "amongst" => OfList(2, a => Truth(a.Skip(1).Contains(a[0]))),
        _ => null,
    };

    private static ExpressionFunction? OfLists(string name) => name switch
    {
        "mean" => OfList(1, a => a.Average()),
        "median" => OfList(1, ArrayStatistics.MedianInplace),
        "stdev" => OfList(2, ArrayStatistics.StandardDeviation),
        "sem" => OfList(2, a => ArrayStatistics.StandardDeviation(a) / Math.Sqrt(a.Length)),
        "extreme" => OfList(1, a => a.MaxBy(Math.Abs)),
        "absextreme" => OfList(1, a => a.Max(Math.Abs)),
        "argnum" => OfList(1, a => a.Count(x => x != 0)),
        "choose" => OfList(2, a => a[0] >= 1 && a[0] < a.Length ? a[(int)a[0]] : 0),
        _ => null,
    };

    private static double UnitBlock(double t, double duration, int order) =>
        duration > 0 && t > 0 && t < duration + 15 ? Waves.Block(t, duration, order) / Waves.BlockPeak(duration, order) : 0;

    private static double Truth(bool holds) => holds ? 1 : 0;

    private static ExpressionFunction Of(Func<double, double> function) => new(1, a => function(a[0]));

    private static ExpressionFunction Of(Func<double, double, double> function) => new(2, a => function(a[0], a[1]));

    // A NaN has no place in an order, so it is passed on, to be reported as a response that is not finite.
    private static ExpressionFunction OfList(int fewest, Func<double[], double> function) =>
        new(fewest, a => a.Any(double.IsNaN) ? double.NaN : function(a), TakesMore: true);
}
