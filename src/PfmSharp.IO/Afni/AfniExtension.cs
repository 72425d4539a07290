using System.Text;

namespace PfmSharp.IO.Afni;

/// <summary>AFNI's attributes inside a NIfTI file. Grid and TR are never taken from here, nor put here: they go stale when other tools crop.</summary>
internal static class AfniExtension
{
    /// <summary>nx, ny, nz, nt, nu and the data type when the extension was written.</summary>
    public const string Shape = "NIfTI_nums";

    private const string Opening = "<AFNI_atr";

    /// <summary>Takes what it can understand: the extension only adds to a file that is complete without it.</summary>
    public static AfniAttributes Parse(byte[] content)
    {
        ReadOnlySpan<char> text = Encoding.UTF8.GetString(content);
        var attributes = new AfniAttributes();
        attributes.AddFloats(Shape, Niml.NumberList(Niml.Attribute(text, Shape)));
        foreach (var range in text.Split(Opening))
        {
            var element = text[range];
            int end = element.IndexOf('>');
            string? name = end < 0 ? null : Niml.Attribute(element[..end], "atr_name");
            var body = element[(end + 1)..];
            if (name is "BRICK_STATAUX")
            {
                attributes.AddFloats(name, Niml.NumberList(body.IndexOf('<') is >= 0 and var close ? body[..close] : body));
            }
            else if (name is "BRICK_LABS" or "HISTORY_NOTE" or "TEMPLATE_SPACE" or AfniAttributes.ManifestName)
            {
                var joined = new StringBuilder();
                while (Niml.NextString(ref body) is { } piece)
                {
                    joined.Append(piece);
                }

                attributes.Add(new AfniAttribute(name, joined.ToString(), []));
            }
        }

        return attributes;
    }

    public static string Format(AfniAttributes attributes, double[] shape)
    {
        var text = new StringBuilder("<?xml version='1.0' ?>\n");
        text.Append("<AFNI_attributes " + Shape + "=\"").AppendJoin(',', Array.ConvertAll(shape, Numbers.Exact)).Append("\" ni_form=\"ni_group\" >\n");
        foreach (var attribute in attributes.All)
        {
            var (type, count, body) = attribute.Text is { } value
                ? ("String", 1, $"\"{InertText.Xml(value)}\"")
                : ("float", attribute.Values.Length, string.Join(' ', Array.ConvertAll(attribute.Values, Numbers.Exact)));
            string element = $"{Opening} ni_type=\"{type}\" ni_dimen=\"{count}\" atr_name=\"{attribute.Name}\" >\n {body}\n</AFNI_atr>\n";
            text.Append(element);
        }

        return text.Append("</AFNI_attributes>\n").ToString();
    }
}
