namespace PfmSharp.Core.Bases;

/// <summary>The polynomials that model slow drift.</summary>
internal static class Polynomials
{
    public static double Legendre(int degree, double x)
    {
        (double previous, double current) = (0, 1);
        for (int n = 0; n < degree; n++)
        {
            (previous, current) = (current, ((((2 * n) + 1) * x * current) - (n * previous)) / (n + 1));
        }

        return current;
    }

    /// <summary>Legendre's polynomials of degree 0 to <paramref name="order"/>, over samples that span −1 to 1. Order −1 gives none.</summary>
    public static IEnumerable<double[]> Drifts(int count, int order) =>
        Sampled(count, order, (degree, t) => Legendre(degree, ((2.0 * t) - (count - 1)) / Math.Max(1, count - 1)));

    private static IEnumerable<double[]> Sampled(int count, int order, Func<int, int, double> polynomial)
    {
        for (int degree = 0; degree <= order; degree++)
        {
            var column = new double[count];
            for (int t = 0; t < count; t++)
            {
                column[t] = polynomial(degree, t);
            }

            yield return column;
        }
    }
}
