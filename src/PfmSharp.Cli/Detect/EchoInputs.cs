using PfmSharp.Cli.CommandLine;
using PfmSharp.IO;
using static PfmSharp.Cli.Detect.DetectFlags;

namespace PfmSharp.Cli.Detect;

/// <summary>The echoes of a run as they were typed: names with <c>-TE</c>, or 3dMEPFM's <c>-input DSET TE</c> for each.</summary>
/// <param name="Names">In the order given.</param>
/// <param name="Seconds">Null if no echo times were typed.</param>
internal sealed record EchoInputs(string[] Names, double[]? Seconds)
{
    public static EchoInputs Read(Arguments given)
    {
        string[] words = given.Required(Input);
        EchoInputs echoes = Array.Exists(words, IsTime) ? Pairs(given, words) : new(words, InSeconds(given.Get(EchoTimes), EchoTimes));
        foreach (Flag flag in (Flag[])[S0, R2Only, EchoTimes])
        {
            if (echoes.Names.Length == 1 && given.Has(flag))
            {
                throw new UsageException($"{flag} needs two or more echoes after {Input}.");
            }
        }

        if (echoes.Seconds is { } times && times.Length != echoes.Names.Length)
        {
            throw new UsageException($"{EchoTimes} has {Words.Count(times.Length, "value")}, but {Input} has {echoes.Names.Length} datasets.");
        }

        return echoes;
    }

    private static bool IsTime(string word) => Numbers.Finite(word) is not null && !File.Exists(word);

    private static EchoInputs Pairs(Arguments given, string[] words)
    {
        string[][] pairs = [.. words.Chunk(2)];
        if (pairs.Length < 2 || !Array.TrueForAll(pairs, pair => pair is [var name, var time] && !IsTime(name) && IsTime(time)))
        {
            throw new UsageException(
                $"{Input} has the number '{Array.Find(words, IsTime)}'. Give each of two or more echoes its time, as in "
                + $"{Input} e1.nii 0.015 {Input} e2.nii 0.030, or give all the times with {EchoTimes}.");
        }

        if (given.Has(EchoTimes))
        {
            throw new UsageException($"{EchoTimes} cannot be used with echo times after {Input}.");
        }

        double[] times = Array.ConvertAll(pairs, pair => EchoTimeBounds.Number(Input, pair[1]));
        return new EchoInputs(Array.ConvertAll(pairs, pair => pair[0]), InSeconds(times, Input));
    }

    private static double[]? InSeconds(double[]? times, Flag source)
    {
        if (times is null || Array.TrueForAll(times, time => time <= 1))
        {
            return times;
        }

        if (Array.Exists(times, time => time <= 1))
        {
            throw new UsageException($"{source} mixes units: echo times above 1 are milliseconds, and the others seconds.");
        }

        return Array.ConvertAll(times, time => time / 1000);
    }
}
