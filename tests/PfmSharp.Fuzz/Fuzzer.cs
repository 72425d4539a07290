namespace PfmSharp.Fuzz;

/// <summary>A parser, valid inputs for it, and words of its language.</summary>
/// <param name="Seeds">Each must be read.</param>
/// <param name="Words">For the mutator to insert.</param>
/// <param name="Run">Returns a description of the result, or throws. It may draw on the generator for how to present the input.</param>
/// <param name="Refusal">The parser's own exception.</param>
internal sealed record Target(List<byte[]> Seeds, string[] Words, Func<byte[], Random, string> Run, Type Refusal);

/// <summary>
/// Feeds a parser mutated inputs. An input that ends in a new kind of result or message joins the seeds, which leads the search into
/// the parser's corners without instrumenting it.
/// </summary>
internal sealed class Fuzzer(Target target, int seed)
{
    private const long AllocationLimit = 300_000_000;
    private const int MostKept = 5000;
    private const int LongestKept = 1 << 16;

    private readonly Random random = new(seed);
    private readonly List<byte[]> kept = [];
    private readonly HashSet<string> outcomes = [];

    public long Cases { get; private set; }

    public long Accepted { get; private set; }

    public int Outcomes => outcomes.Count;

    public long MostAllocated { get; private set; }

    public byte[] Current { get; private set; } = [];

    /// <summary>Null if the case ended in a result or in the parser's own error.</summary>
    public string RunOne()
    {
        byte[] Pick() => kept.Count > 0 && random.Next(2) == 0 ? kept[random.Next(kept.Count)] : target.Seeds[random.Next(target.Seeds.Count)];
        Current = new Mutator(random, target.Words).Mutate(Pick(), Pick());
        Cases++;
        long before = GC.GetAllocatedBytesForCurrentThread();
        string outcome;
        try
        {
            outcome = target.Run(Current, random);
            Accepted++;
        }
        catch (Exception error) when (error.GetType() == target.Refusal && error.InnerException is not OutOfMemoryException)
        {
            outcome = error.Message;
        }
        catch (Exception error)
        {
            return error.ToString();
        }

        if (outcomes.Count < MostKept && Current.Length <= LongestKept && outcomes.Add(Gist(outcome)))
        {
            kept.Add(Current);
        }

        long allocated = GC.GetAllocatedBytesForCurrentThread() - before;
        MostAllocated = Math.Max(MostAllocated, allocated);
        return allocated > AllocationLimit ? $"allocated {allocated} bytes" : null;
    }

    /// <summary>A message without the file's name, its numbers and what it quotes.</summary>
    private static string Gist(string message)
    {
        string cause = message[(message.LastIndexOf(": ", StringComparison.Ordinal) + 1)..];
        return string.Concat(cause.Split('\'').Where((_, n) => n % 2 == 0).SelectMany(part => part).Where(char.IsAsciiLetter).Take(60));
    }
}
