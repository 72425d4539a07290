using System.Globalization;

namespace PfmSharp.Core.Hrf;

/// <summary>The value at time <paramref name="t"/>, which lies the share <paramref name="x"/> of the way from the start to the end.</summary>
internal delegate double Expression(double t, double x);

/// <summary>
/// Parses 3dcalc's arithmetic, in any letter case:
/// <code>
/// sum     = product {("+" | "-") product}
/// product = signed {("*" | "/") signed}
/// signed  = ("+" | "-") signed | atom [("^" | "**") signed]
/// atom    = number | "t" | "x" | "z" | "pi" | name "(" sum {"," sum} ")" | "(" sum ")" | "[" sum "]"
/// </code>
/// </summary>
internal sealed class ExpressionParser
{
    /// <summary>With the limit on a model's length, this keeps the recursion far from the end of the stack.</summary>
    public const int MaxDepth = 50;

    private readonly string text;
    private int position;
    private int depth;
    private bool usesTime;

    private ExpressionParser(string text) => this.text = text;

    public static Expression Parse(string text)
    {
        var parser = new ExpressionParser(text);
        Expression expression = parser.Sum();
        return parser.position < text.Length ? throw parser.Expected("an operator")
            : parser.usesTime || text == "1" ? expression
            : throw parser.Fault("must use t, x or z, or be exactly 1");
    }

    private Expression Sum()
    {
        Expression sum = Product();
        while (true)
        {
            bool adds = Take("+");
            if (!adds && !Take("-"))
            {
                return sum;
            }

            (Expression left, Expression right) = (sum, Product());
            sum = adds ? (t, x) => left(t, x) + right(t, x) : (t, x) => left(t, x) - right(t, x);
        }
    }

    private Expression Product()
    {
        Expression product = Signed();
        while (true)
        {
            bool multiplies = Take("*");
            if (!multiplies && !Take("/"))
            {
                return product;
            }

            (Expression left, Expression right) = (product, Signed());
            product = multiplies ? (t, x) => left(t, x) * right(t, x) : (t, x) => ExpressionFunctions.Divide(left(t, x), right(t, x));
        }
    }

    private Expression Signed()
    {
        if (++depth > MaxDepth)
        {
            throw Fault($"is nested more than {MaxDepth} deep");
        }

        Expression result = Take("-") ? Negated(Signed()) : Take("+") ? Signed() : Power();
        depth--;
        return result;

        static Expression Negated(Expression operand) => (t, x) => -operand(t, x);
    }

    private Expression Power()
    {
        Expression value = Atom();
        if (!Take("^") && !Take("**"))
        {
            return value;
        }

        Expression exponent = Signed();
        return (t, x) => ExpressionFunctions.Power(value(t, x), exponent(t, x));
    }

    private Expression Atom()
    {
        if (TakeOpening())
        {
            Expression inner = Sum();
            RequireClosing();
            return inner;
        }

        int start = position;
        position += ModelText.NumberLength(text.AsSpan(position), exponentLetters: "eEdD");
        if (position > start)
        {
            double number = double.Parse(text[start..position].ToUpperInvariant().Replace('D', 'E'), CultureInfo.InvariantCulture);
            return (_, _) => number;
        }

        while (position < text.Length && (char.IsAsciiLetterOrDigit(text[position]) || text[position] == '_'))
        {
            position++;
        }

        string name = position > start ? text[start..position].ToLowerInvariant() : throw Expected("a number, a name or '('");
        return TakeOpening() ? Call(name) : Symbol(name);
    }

    private Expression Symbol(string name)
    {
        usesTime |= name is "t" or "x" or "z";
        return name switch
        {
            "t" => (t, _) => t,
            "x" => (_, x) => x,
            "z" => (_, x) => (2 * x) - 1,
            "pi" => (_, _) => Math.PI,
            _ => throw Fault($"uses '{name}', but the only variables are t, x and z"),
        };
    }

    private Expression Call(string name)
    {
        ExpressionFunction function = ExpressionFunctions.Find(name) ?? throw Fault($"calls '{name}', which is not a supported function");
        List<Expression> arguments = [Sum()];
        while (Take(","))
        {
            arguments.Add(Sum());
        }

        RequireClosing();
        if (arguments.Count < function.Arguments || (arguments.Count > function.Arguments && !function.TakesMore))
        {
            throw Fault($"gives {name} {arguments.Count} argument(s), and it takes {function.Arguments}{(function.TakesMore ? " or more" : "")}");
        }

        return (t, x) => function.Apply([.. arguments.Select(argument => argument(t, x))]);
    }

    private bool TakeOpening() => Take("(") || Take("[");

    private void RequireClosing()
    {
        if (!Take(")") && !Take("]"))
        {
            throw Expected("')'");
        }
    }

    private bool Take(string token)
    {
        bool found = text.AsSpan(position).StartsWith(token, StringComparison.Ordinal);
        position += found ? token.Length : 0;
        return found;
    }

    private FormatException Expected(string what) =>
        Fault($"needs {what} {(position < text.Length ? $"at character {position + 1}" : "at its end")}");

    private FormatException Fault(string what) => new($"the expression '{text}' {what}");
}
