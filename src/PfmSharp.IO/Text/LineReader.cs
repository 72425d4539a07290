using System.Text;
using System.Text.Unicode;
using PfmSharp.IO.Binary;

namespace PfmSharp.IO.Text;

/// <summary>A line that holds more than comments and separators, with its number from 1.</summary>
internal sealed record Line(int Number, string Text)
{
    /// <summary>An empty line, or one of separators only, that was skipped just above this one. Blank lines at the top do not count.</summary>
    public Line? Gap { get; init; }

    /// <summary>The number of the line on which a quote opened that closed on this one; 0 for none.</summary>
    public int JoinedFrom { get; init; }
}

/// <summary>Reads the lines of a table in any common encoding and with any line ends, from a file, a gzip file or a pipe.</summary>
internal sealed class LineReader : IDisposable
{
    private const int MostLinesInRow = 1000;

    private readonly string path;
    private readonly Stream stream;
    private readonly long limit;
    private readonly CancellationToken cancellation;
    private readonly StringBuilder comments = new();
    private byte[] buffer = new byte[1 << 14];
    private int start;
    private int end;
    private long total;
    private int number;
    private bool afterReturn;
    private bool pastComments;

    public LineReader(string path, bool isRecording, CancellationToken cancellation)
    {
        limit = isRecording ? Limits.RecordingBytes : Limits.TextFileBytes;
        (this.path, this.cancellation) = (path, cancellation);
        var file = InputFile.OpenRaw(path);
        stream = file;
        try
        {
            bool isGzip = file.CanSeek && file.Length > 0 && InputFile.StartsAsGzip(file);
            if (file.CanSeek && file.Length > limit)
            {
                throw TooLarge();
            }

            limit = isGzip && !isRecording ? Math.Clamp(Limits.TextExpansion * file.Length, Limits.HeaderBytes, limit) : limit;
            stream = isGzip ? InputFile.Inflate(file) : file;
            total = end = stream.ReadAtLeast(buffer.AsSpan(0, 2), 2, throwOnEndOfStream: false);
            if (buffer is [0xFF, 0xFE, ..] or [0xFE, 0xFF, ..])
            {
                stream = Encoding.CreateTranscodingStream(stream, buffer[0] == 0xFF ? Encoding.Unicode : Encoding.BigEndianUnicode, Encoding.UTF8);
                end = 0;
            }
        }
        catch
        {
            stream.Dispose();
            throw;
        }
    }

    /// <summary>Reads text that is in memory.</summary>
    public LineReader(string name, string text) => (path, stream, limit) = (name, new MemoryStream(Encoding.UTF8.GetBytes(text)), long.MaxValue);

    /// <summary>The comment lines above the first other line, without their '#'.</summary>
    public string LeadingComments => comments.ToString();

    /// <summary>Null at the end.</summary>
    public Line? Next()
    {
        StringBuilder? continued = null;
        Line? gap = null;
        for (long before = total; NextRaw() is { } raw;)
        {
            if (total - before > Limits.SkippedBytes + buffer.Length)
            {
                throw new DatasetException(path, $"has more comments and empty lines in a row than the limit, {Limits.SkippedBytes >> 20} MiB");
            }

            // Files that were joined end to end have a byte order mark in the middle too, and DOS ends a file with Ctrl-Z.
            var whole = JoinQuoted(raw).AsSpan().TrimStart('\uFEFF').TrimEnd('\u001a');
            var text = whole[..CommentStart(whole)];
            if (!pastComments && text.IsWhiteSpace() && comments.Length < Limits.LineBytes)
            {
                comments.Append(whole.TrimStart().TrimStart('#')).Append('\n');
            }

            if (text.TrimEnd() is [.. var head, '\\'])
            {
                continued = (continued ?? new StringBuilder()).Append(head).Append(' ');
                _ = continued.Length <= Limits.LineBytes ? 0 : throw LineTooLong();
            }
            else if (continued is not null || !text.TrimStart(" \t,;|\"\u00a0").IsEmpty)
            {
                pastComments = true;
                return new Line(number, continued?.Append(text).ToString() ?? (text == raw.AsSpan() ? raw : text.ToString())) { Gap = gap };
            }
            else if (text.Length == whole.Length && (pastComments || !text.Trim(' ').IsEmpty))
            {
                // The first is kept, but separators displace an empty line, since they say more surely that a row is missing.
                bool displaces = gap is { Text: "" } && !text.IsEmpty;
                gap = gap is null || displaces ? new Line(number, text.ToString()) : gap;
            }
        }

        return continued is null ? null : new Line(number, continued.ToString());
    }

    /// <summary>The next line of a table of words, in which no character starts a comment. Null at the end.</summary>
    public Line? NextVerbatim() =>
        NextRaw() is { } raw && number is var first && JoinQuoted(raw) is var text
            ? new Line(number, text.TrimStart('\uFEFF').TrimEnd('\u001a')) { JoinedFrom = first < number ? first : 0 }
            : null;

    public void Dispose() => stream.Dispose();

    private int CommentStart(ReadOnlySpan<char> line)
    {
        if (line.TrimStart().StartsWith("//"))
        {
            return 0;
        }

        bool quoted = false, areNames = false;
        for (int at = line.Contains('#') ? 0 : line.Length; at < line.Length; at++)
        {
            quoted ^= line[at] == '"';
            if (line[at] == '#' && !quoted && (at == 0 || !(char.IsLetter(line[at - 1]) || line[at - 1] == ']')) && !IsSpreadsheetError(line[at..]))
            {
                // In the line of names, "ROI #1" is a name, and "# note" is still a comment.
                areNames = areNames || (!pastComments && Dialect.Loose.Count(line[..at].ToString()).Words > 0);
                if (!areNames || line[at..] is [_] or [_, ' ', ..])
                {
                    return at;
                }
            }
        }

        return line.Length;
    }

    // Taken for a comment, such a cell would drop its row in silence.
    private static bool IsSpreadsheetError(ReadOnlySpan<char> text) =>
        Cell.IsSpreadsheetError(text.IndexOfAny(" \t,;|") is >= 0 and var end ? text[..end] : text);

    private static string DecodeWindows(ReadOnlySpan<byte> bytes) => CodePagesEncodingProvider.Instance.GetEncoding(1252)!.GetString(bytes);

    private bool EndsInsideQuotes(ReadOnlySpan<char> line) =>
        line.Contains('"') && line[..CommentStart(line)] is var text && text.Count('"') % 2 == 1
        && text[..text.LastIndexOf('"')] is [] or [.., ',' or ';' or '\t' or '\uFEFF'];

    /// <summary>A spreadsheet's cell may hold line breaks; they become blanks.</summary>
    private string JoinQuoted(string line)
    {
        int first = number;
        while (EndsInsideQuotes(line))
        {
            line += " " + (number - first < MostLinesInRow && line.Length < Limits.LineBytes && NextRaw() is { } next
                ? next
                : throw new DatasetException(path, $"line {first}: a quote is never closed"));
        }

        return line;
    }

    private string? NextRaw()
    {
        int searched = 0;
        int length;
        while (true)
        {
            if (afterReturn && start < end)
            {
                start += buffer[start] == '\n' ? 1 : 0;
                afterReturn = false;
            }

            length = buffer.AsSpan((start + searched)..end).IndexOfAny("\r\n\0"u8);
            if (length >= 0)
            {
                length += searched;
                break;
            }

            length = searched = end - start;
            if (!Fill())
            {
                break;
            }
        }

        if (start == end)
        {
            return null;
        }

        number++;
        var bytes = buffer.AsSpan(start, length);
        byte ending = start + length < end ? buffer[start + length] : (byte)'\n';
        if (ending == 0)
        {
            throw new DatasetException(
                path, $"is not a text table: line {number} holds binary data (images must end in .nii, .nii.gz, .hdr, .HEAD, .gii or .mgz)");
        }

        afterReturn = ending == '\r';
        start = Math.Min(end, start + length + 1);
        return length > Limits.LineBytes ? throw LineTooLong() : Utf8.IsValid(bytes) ? Encoding.UTF8.GetString(bytes) : DecodeWindows(bytes);
    }

    private bool Fill()
    {
        cancellation.ThrowIfCancellationRequested();
        if (end - start > Limits.LineBytes)
        {
            number++;
            throw LineTooLong();
        }

        if (end == buffer.Length)
        {
            byte[] target = start == 0 ? new byte[2 * buffer.Length] : buffer;
            buffer.AsSpan(start..end).CopyTo(target);
            (buffer, end, start) = (target, end - start, 0);
        }

        int read = stream.Read(buffer.AsSpan(end));
        end += read;
        total += read;
        return total <= limit ? read > 0 : throw TooLarge();
    }

    private DatasetException LineTooLong() => new(path, $"line {number} is longer than the limit, {Limits.LineBytes >> 20} MiB");

    private DatasetException TooLarge() =>
        new(path, $"is larger than the limit for text{(limit < Limits.TextFileBytes ? " from a gzip file of its size" : "")}, {limit >> 20} MiB");
}
