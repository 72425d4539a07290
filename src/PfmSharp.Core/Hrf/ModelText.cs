using System.Globalization;

namespace PfmSharp.Core.Hrf;

/// <summary>Reads <c>NAME(a,b,...)</c> as leniently as AFNI does, but with a warning for whatever is passed over.</summary>
internal sealed class ModelText
{
    /// <summary>Bounds the work that one model can ask for.</summary>
    public const int MaxLength = 2000;

    private readonly string text;
    private int position;

    public ModelText(string text)
    {
        this.text = text.Length <= MaxLength ? text : throw new FormatException($"a model may have at most {MaxLength} characters");
        Name = NameOf(text);
        position = Math.Min(Name.Length + 1, text.Length);
    }

    public string Name { get; }

    public bool HasParameters => Name.Length < text.Length;

    public List<string> Warnings { get; } = [];

    public static string NameOf(string text) => text.IndexOf('(') is >= 0 and int open ? text[..open] : text;

    /// <summary>How many characters at the start of the text make an unsigned decimal number.</summary>
    public static int NumberLength(ReadOnlySpan<char> text, string exponentLetters = "eE")
    {
        int whole = Digits(text, 0);
        int end = whole < text.Length && text[whole] == '.' ? Digits(text, whole + 1) : whole;
        if (whole == 0 && end <= 1)
        {
            return 0;
        }

        if (end + 1 < text.Length && exponentLetters.Contains(text[end]))
        {
            int exponent = text[end + 1] is '+' or '-' ? end + 2 : end + 1;
            end = Digits(text, exponent) > exponent ? Digits(text, exponent) : end;
        }

        return end;
    }

    /// <summary>Reads numbers until one fails or there are enough, and warns of what is left.</summary>
    public float[] Numbers(int most)
    {
        float[] numbers = LeadingNumbers(most);
        WarnOfRest();
        return numbers;
    }

    public float[] LeadingNumbers(int most)
    {
        var numbers = new float[most];
        int count = 0;
        while (count < most && (count == 0 || IsAt(position, ',')))
        {
            int start = count == 0 ? position : position + 1;
            while (IsAt(start, ' '))
            {
                start++;
            }

            if (!TryRead(start, out numbers[count]))
            {
                break;
            }

            count++;
        }

        return numbers[..count];
    }

    /// <summary>WAV's own rule: an empty field keeps its default, and any character that starts no number uses up a field.</summary>
    public void FillFields(Span<float> fields)
    {
        for (int field = 0; field < fields.Length && position < text.Length && text[position] != ')'; field++)
        {
            char first = text[position];
            if (first == '-')
            {
                throw new FormatException($"the parameters of {Name} cannot be negative");
            }

            if (char.IsAsciiDigit(first) && TryRead(position, out fields[field]))
            {
                position += IsAt(position, ',') ? 1 : 0;
                continue;
            }

            position++;
            if (first != ',')
            {
                Warnings.Add($"'{first}' counts as an empty parameter, as in AFNI, and shifts those after it; start each with a digit, as in 0.5");
            }
        }

        WarnOfRest();
    }

    /// <summary>The words after the closing parenthesis.</summary>
    public string[] Expressions()
    {
        int close = text.IndexOf(')', position);
        if (close > position)
        {
            Warn(text[position..close]);
        }

        return close < 0 ? [] : text[(close + 1)..].Split([' ', '\t', '~'], StringSplitOptions.RemoveEmptyEntries);
    }

    private static int Digits(ReadOnlySpan<char> text, int start)
    {
        while (start < text.Length && char.IsAsciiDigit(text[start]))
        {
            start++;
        }

        return start;
    }

    private bool IsAt(int index, char letter) => index < text.Length && text[index] == letter;

    private bool TryRead(int start, out float number)
    {
        int sign = IsAt(start, '-') || IsAt(start, '+') ? 1 : 0;
        int length = NumberLength(text.AsSpan(start + sign));
        number = 0;
        if (length == 0)
        {
            return false;
        }

        position = start + sign + length;
        number = float.Parse(text.AsSpan(start, sign + length), CultureInfo.InvariantCulture);
        return float.IsFinite(number) ? true : throw new FormatException($"{text[start..position]} is too large");
    }

    private void WarnOfRest()
    {
        string rest = text[position..];
        if (rest is not ("" or ")"))
        {
            Warn(rest[0] == ')' ? rest[1..] : rest.TrimEnd(')'));
        }
    }

    private void Warn(string ignored) => Warnings.Add($"'{ignored}' is ignored, as in AFNI");
}
