using System.IO.Enumeration;

namespace PfmSharp.IO.Names;

/// <summary>AFNI's index lists, <c>1,3..9(2),$</c>, with labels and patterns in place of numbers.</summary>
internal static class Selector
{
    /// <summary>Patterns times the characters of all labels: what one selector may spend on searching.</summary>
    private const long SearchBudget = 100_000_000;

    public static int[] All(int count)
    {
        var indices = new int[count];
        for (int i = 0; i < count; i++)
        {
            indices[i] = i;
        }

        return indices;
    }

    public static bool IsConsecutive(IReadOnlyList<int> indices)
    {
        int count = 1;
        while (count < indices.Count && indices[count] == indices[0] + count)
        {
            count++;
        }

        return count >= indices.Count;
    }

    public static bool IsAscending(int[] indices)
    {
        for (int i = 1; i < indices.Length; i++)
        {
            if (indices[i] <= indices[i - 1])
            {
                return false;
            }
        }

        return true;
    }

    public static int[] SortedDistinct(int[] indices) => IsAscending(indices) ? indices : [.. new SortedSet<int>(indices)];

    /// <summary>The indices that <paramref name="text"/> lists among <paramref name="count"/> items, each called a <paramref name="noun"/>.</summary>
    public static int[] Resolve(string file, string text, int count, IReadOnlyList<string> labels, string noun)
    {
        var items = new Items(file, count, labels, noun);
        var chosen = new List<int>();
        foreach (string part in items.HasLabel(text) ? [text] : text.Split(',', StringSplitOptions.TrimEntries))
        {
            items.Append(part, chosen);
            if (chosen.Count > Math.Max(count, Limits.SelectedIndices))
            {
                throw new DatasetException(file, $"the selector lists more than {Limits.SelectedIndices} {noun}s");
            }
        }

        return [.. chosen];
    }

    /// <summary><c>100..200</c>, or one value.</summary>
    public static (double Low, double High) ValueRange(string file, string text)
    {
        string[] ends = text.Split("..");
        return ends.Length <= 2 && Numbers.Finite(ends[0]) is { } low && Numbers.Finite(ends[^1]) is { } high && low <= high
            ? (low, high)
            : throw new DatasetException(file, $"{InertText.Excerpt(text)} is not a range of values such as <100..200>");
    }

    private sealed class Items
    {
        private const int Ambiguous = -1;
        private const int LabelsShown = 8;
        private readonly Dictionary<string, int> byLabel = [];
        private readonly string file;
        private readonly int count;
        private readonly IReadOnlyList<string> labels;
        private readonly string noun;
        private long searched;

        public Items(string file, int count, IReadOnlyList<string> labels, string noun)
        {
            (this.file, this.count, this.labels, this.noun) = (file, count, labels, noun);
            for (int i = 0; i < labels.Count; i++)
            {
                byLabel[labels[i]] = byLabel.ContainsKey(labels[i]) ? Ambiguous : i;
            }
        }

        public bool HasLabel(string text) => text.Length > 0 && !IsIndex(text) && byLabel.ContainsKey(text);

        public void Append(string part, List<int> chosen)
        {
            if (HasLabel(part))
            {
                chosen.Add(Index(part));
            }
            else if (part.AsSpan().ContainsAny('*', '?'))
            {
                AppendMatches(part, chosen);
            }
            else
            {
                AppendRange(part, chosen);
            }
        }

        private static bool IsIndex(ReadOnlySpan<char> text) => text is "$" || (text.Length > 0 && !text.ContainsAnyExceptInRange('0', '9'));

        private void AppendMatches(string pattern, List<int> chosen)
        {
            int before = chosen.Count;
            for (int i = 0; i < labels.Count; i++)
            {
                searched += (labels[i].Length + 1L) * pattern.Length;
                if (searched > SearchBudget)
                {
                    throw new DatasetException(file, "the selector has too many patterns for so many names");
                }

                if (FileSystemName.MatchesSimpleExpression(pattern, labels[i], ignoreCase: false))
                {
                    chosen.Add(i);
                }
            }

            if (chosen.Count == before)
            {
                throw Unknown(pattern);
            }
        }

        private void AppendRange(string part, List<int> chosen)
        {
            long step = 1;
            int open = part.LastIndexOf('(');
            if (part.EndsWith(')') && open > 0 && Numbers.Integer(part.AsSpan()[(open + 1)..^1]) is { } given)
            {
                step = given is > 0 and <= int.MaxValue ? given : throw new DatasetException(file, $"the step in {InertText.Excerpt(part)} must be 1 or more");
                part = part[..open];
            }

            string[] ends = part.Split("..", 2, StringSplitOptions.TrimEntries);
            if (ends.Length == 1 && part.Split('-', StringSplitOptions.TrimEntries) is [var from, var to] && IsIndex(from) && IsIndex(to))
            {
                ends = from == "$" ? throw new DatasetException(file, $"selectors do no arithmetic, as in {InertText.Excerpt(part)}; give the index") : [from, to];
            }

            int first = Index(ends[0]);
            int last = Index(ends[^1]);
            for (long offset = 0; offset <= Math.Abs(last - first); offset += step)
            {
                chosen.Add((int)(last < first ? first - offset : first + offset));
            }
        }

        private int Index(string text)
        {
            if (text.Length == 0)
            {
                throw new DatasetException(file, "the selector has an empty entry");
            }

            if (IsIndex(text))
            {
                long? index = text == "$" ? count - 1 : Numbers.Integer(text);
                return index < count ? (int)index : throw new DatasetException(file, $"{noun} index {text} is outside 0..{count - 1}");
            }

            return !byLabel.TryGetValue(text, out int found) ? throw Unknown(text)
                : found == Ambiguous ? throw new DatasetException(file, $"several {noun}s are named {InertText.Excerpt(text)}; choose by index")
                : found;
        }

        private DatasetException Unknown(string text)
        {
            string known = labels.Count == 0 ? $"its {noun}s have no names, so choose among 0..{count - 1}"
                : $"it has {string.Join(", ", labels.Take(LabelsShown).Select(label => InertText.Excerpt(label)))}{(labels.Count > LabelsShown ? ", ..." : "")}";
            return new DatasetException(file, $"no {noun} is named {InertText.Excerpt(text)}; {known}");
        }
    }
}
