using System.Xml;
using PfmSharp.IO.Binary;

namespace PfmSharp.IO.Xml;

/// <summary>Walks XML that cannot be trusted: no DTD, entity or outside resource is read, and depth and the size of a node are bounded.</summary>
internal sealed class SafeXml : IDisposable
{
    private readonly string path;
    private readonly BudgetStream input;
    private readonly char[] chunk = new char[1 << 14];
    private readonly CancellationToken cancellation;

    /// <summary>Owns <paramref name="stream"/>. Use it within <see cref="Guard"/>.</summary>
    public SafeXml(string path, Stream stream, CancellationToken cancellation = default)
    {
        (this.path, this.cancellation) = (path, cancellation);
        input = new BudgetStream(path, stream);
        Reader = XmlReader.Create(input, new XmlReaderSettings { DtdProcessing = DtdProcessing.Ignore, XmlResolver = null, IgnoreComments = true });
    }

    public XmlReader Reader { get; }

    /// <summary>An attribute of the current element.</summary>
    public string? this[string attribute] => Reader.GetAttribute(attribute);

    public static T Guard<T>(string path, Func<T> read)
    {
        try
        {
            return read();
        }
        catch (XmlException error)
        {
            string detail = InertText.OneLine(error.Message.Length > 200 ? error.Message[..200] : error.Message);
            throw new DatasetException(path, $"its XML is cut short or damaged: {detail}", error);
        }
    }

    /// <summary>Moves to the next start tag that is deeper than <paramref name="depth"/>. False once the element at that depth has ended.</summary>
    public bool NextElement(int depth = -1)
    {
        if (Reader.Depth == depth && Reader.IsEmptyElement)
        {
            return false;
        }

        while (Advance() && Reader.Depth > depth)
        {
            if (Reader.NodeType == XmlNodeType.Element)
            {
                return true;
            }
        }

        return false;
    }

    /// <summary>Passes on the text of the current element piece by piece, and moves to its end.</summary>
    public void StreamText(Action<ReadOnlySpan<char>> consume)
    {
        int depth = Reader.Depth;
        for (bool more = !Reader.IsEmptyElement; more && Advance() && Reader.Depth > depth;)
        {
            while (Reader.HasValue && Reader.ReadValueChunk(chunk, 0, chunk.Length) is > 0 and var length)
            {
                cancellation.ThrowIfCancellationRequested();
                input.Renew();
                consume(chunk.AsSpan(0, length));
            }
        }
    }

    /// <summary>The text of the current element, trimmed.</summary>
    public string Text()
    {
        var text = new System.Text.StringBuilder();
        StreamText(piece => _ = text.Append(piece).Length <= Limits.HeaderBytes ? text : throw BudgetStream.TooLarge(path));
        return text.ToString().Trim();
    }

    public void Dispose()
    {
        Reader.Dispose();
        input.Dispose();
    }

    private bool Advance()
    {
        cancellation.ThrowIfCancellationRequested();
        input.Renew();
        bool hasNode = Reader.Read();
        if (hasNode && Reader.Depth >= Limits.XmlDepth)
        {
            throw new DatasetException(path, $"its XML is nested deeper than the limit, {Limits.XmlDepth}");
        }

        return hasNode;
    }

    /// <summary>The library holds a whole tag or CDATA section in memory, so what it may read in one step is limited here.</summary>
    private sealed class BudgetStream(string path, Stream inner) : ForwardStream
    {
        /// <summary>The library takes quadratic time over the attributes of one tag. Each has an equals sign, of which data has two at most.</summary>
        private const int MostEqualsSigns = 20_000;

        private long bytes;
        private int equalsSigns;

        public static DatasetException TooLarge(string path) => new(path, $"its XML has a tag or text larger than the limit, {Limits.HeaderBytes >> 20} MiB");

        public void Renew() => (bytes, equalsSigns) = (0, 0);

        public override int Read(Span<byte> buffer)
        {
            int read = inner.Read(buffer);
            bytes += read;
            equalsSigns += buffer[..read].Count((byte)'=');
            return bytes > Limits.HeaderBytes ? throw TooLarge(path)
                : equalsSigns > MostEqualsSigns ? throw new DatasetException(path, $"its XML has a tag with more attributes than the limit, {MostEqualsSigns}")
                : read;
        }

        protected override void Dispose(bool disposing)
        {
            inner.Dispose();
            base.Dispose(disposing);
        }
    }
}
