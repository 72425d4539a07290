using System.Collections;

namespace PfmSharp.IO.Json;

/// <summary>
/// A JSON object that is yet to be written, with its keys in order. A value is null, a truth value, a number, a text, an enum (written in
/// snake case), a <see cref="FileReference"/>, other <see cref="Fields"/>, a <see cref="JsonRecord"/>, or a sequence of those.
/// </summary>
internal sealed class Fields : IEnumerable<Field>
{
    private readonly List<Field> fields = [];

    /// <summary>Null for an absent key. Setting a key that is there keeps its place.</summary>
    public object? this[string key]
    {
        get => fields.Find(field => field.Key == key)?.Value;
        set => Add(new Field(key, value));
    }

    public static Fields Of<T>(IEnumerable<KeyValuePair<string, T>> pairs) => [.. pairs.Select(pair => new Field(pair.Key, pair.Value))];

    public bool Has(string key) => fields.Exists(field => field.Key == key);

    public void Add(Field field)
    {
        int place = fields.FindIndex(other => other.Key == field.Key);
        if (place < 0)
        {
            fields.Add(field);
        }
        else
        {
            fields[place] = field;
        }
    }

    public void AddIfAbsent(string key, object? value)
    {
        if (!Has(key))
        {
            this[key] = value;
        }
    }

    public void Remove(string key) => fields.RemoveAll(field => field.Key == key);

    /// <summary>Takes over all of <paramref name="others"/>, which win.</summary>
    public Fields With(Fields? others)
    {
        others?.fields.ForEach(Add);
        return this;
    }

    public IEnumerator<Field> GetEnumerator() => fields.GetEnumerator();

    IEnumerator IEnumerable.GetEnumerator() => GetEnumerator();
}

internal sealed record Field(string Key, object? Value);
