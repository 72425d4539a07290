using System.Security.Cryptography;
using PfmSharp.Cli.Report.Page;

namespace PfmSharp.Cli.Tests.Report;

public class HashTests
{
    [Fact]
    public void The_hash_is_the_systems_at_every_length()
    {
        var message = new byte[200];
        new Random(1).NextBytes(message);

        Assert.All(Enumerable.Range(0, message.Length), length => Assert.Equal(SHA256.HashData(message[..length]), Sha256.Of(message.AsSpan(..length))));
    }

    [Fact]
    public void The_program_needs_no_OpenSSL() => Assert.DoesNotContain(
        new[] { typeof(Commands), typeof(Analyses.Plan), typeof(IO.Dataset), typeof(Core.Deconvolver) }.SelectMany(type => type.Assembly.GetReferencedAssemblies()),
        used => used.Name.StartsWith("System.Security.Cryptography", StringComparison.Ordinal));
}
