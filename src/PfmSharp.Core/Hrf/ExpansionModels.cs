namespace PfmSharp.Core.Hrf;

/// <summary>The models that span the seconds from L to H with several basis functions.</summary>
internal static class ExpansionModels
{
    public const int MaxFunctions = 200;

    private const int MaxPolynomials = 20;

    public static BasisFunction[] Tents(ModelText model)
    {
        int skipped = model.Name == "TENTzero" ? 1 : 0;
        (Limits limits, int count) = Read(model, fewest: 2 + skipped);
        float spacing = limits.Width / (count - 1);
        return limits.Functions(skipped, count - skipped, (j, t) =>
        {
            // Measured from the neighbouring knots, so that a tent is exactly 0 on them.
            (float left, float top, float right) = (limits.Knot(j - 1, spacing), limits.Knot(j, spacing), limits.Knot(j + 1, spacing));
            return t <= left || t >= right ? 0 : t <= top ? (t - left) / (top - left) : (right - t) / (right - top);
        });
    }

    public static BasisFunction[] Splines(ModelText model)
    {
        int skipped = model.Name == "CSPLINzero" ? 1 : 0;
        (Limits limits, int count) = Read(model, fewest: 4);
        float spacing = limits.Width / (count - 1);
        return limits.Functions(skipped, count - skipped, (j, t) =>
        {
            double y = Math.Abs(t - limits.Knot(j, spacing)) / spacing;
            return y < 1 ? 1 + (y * y * ((1.5 * y) - 2.5)) : y < 2 ? 0.5 * (1 - y) * (2 - y) * (2 - y) : 0;
        });
    }

    public static BasisFunction[] Polynomials(ModelText model)
    {
        (Limits limits, int count) = Read(model, fewest: 1, MaxPolynomials);
        return limits.Functions(0, count, (j, t) => Bases.Polynomials.Legendre(j, (2 * limits.Share(t)) - 1));
    }

    public static BasisFunction[] Sines(ModelText model)
    {
        (Limits limits, int count) = Read(model, fewest: 1);
        return limits.Functions(1, count + 1, (j, t) => t > limits.Low && t < limits.High ? Math.Sin(j * Math.PI * limits.Share(t)) : 0);
    }

    public static BasisFunction[] Fourier(ModelText model)
    {
        (Limits limits, int count) = Read(model, fewest: 3);
        return limits.Functions(0, count, (j, t) =>
            j == 0 ? 1 : j % 2 == 1 ? double.CosPi((j + 1) * limits.Share(t)) : double.SinPi(j * limits.Share(t)));
    }

    public static BasisFunction[] Expressions(ModelText model)
    {
        float[] numbers = model.LeadingNumbers(2);
        string[] words = model.Expressions();
        if (numbers.Length < 2 || words.Length == 0)
        {
            throw new FormatException("write EXPR(start,end) and then an expression in t, as in EXPR(0,20)t^4*exp(-t)");
        }

        if (words.Length > MaxFunctions)
        {
            throw new FormatException($"there may be at most {MaxFunctions} expressions");
        }

        var limits = Limits.Between(numbers[0], numbers[1]);
        Expression[] expressions = Array.ConvertAll(words, ExpressionParser.Parse);
        return limits.Functions(0, words.Length, (j, t) => expressions[j](t, limits.Share(t)));
    }

    private static (Limits Limits, int Count) Read(ModelText model, int fewest, int most = MaxFunctions)
    {
        float[] numbers = model.Numbers(3);
        if (numbers.Length < 3)
        {
            throw new FormatException($"write {model.Name}(start,end,count)");
        }

        int count = numbers[2] >= fewest && numbers[2] < most + 1 ? (int)numbers[2]
            : throw new FormatException($"the count must be from {fewest} to {most}");
        if (count != numbers[2])
        {
            model.Warnings.Add($"the count is read as {count}, as in AFNI");
        }

        return (Limits.Between(numbers[0], numbers[1]), count);
    }

    private sealed record Limits(float Low, float High)
    {
        public float Width => High - Low;

        public static Limits Between(float low, float high) =>
            low < high ? new(low, high) : throw new FormatException("the start must come before the end");

        public float Knot(int j, float spacing) => Low + (j * spacing);

        public double Share(float t) => ((double)t - Low) / Width;

        // A sample that misses a limit by rounding is taken on it.
        public BasisFunction[] Functions(int first, int end, Func<int, float, double> function) =>
            [.. Enumerable.Range(first, end - first).Select(j => new BasisFunction(Low, High, t => function(j, Math.Clamp(t, Low, High))))];
    }
}
