using System.Globalization;
using PfmSharp.Analyses.Views;
using PfmSharp.IO;
using PfmSharp.IO.Spaces;

namespace PfmSharp.Cli.Report;

/// <summary>Finds the members that <see cref="ReportFlags.Voxel"/> names.</summary>
internal static class NamedMembers
{
    /// <param name="words">As they were typed.</param>
    /// <param name="space">Of the result.</param>
    /// <param name="voxels">The places that were analysed, ascending.</param>
    public static int[] Find(string[] words, Space space, int[] voxels) => Array.ConvertAll(words, word =>
    {
        int member = Array.BinarySearch(voxels, Place(word, space));
        if (member < 0)
        {
            throw new RunException($"{ReportFlags.Voxel} {InertText.Excerpt(word)} is not among the analysed {space.Unit}.");
        }

        return member;
    });

    /// <summary>-1 for a word that names no place.</summary>
    private static int Place(string word, Space space)
    {
        int[] numbers = Array.ConvertAll(
            word.Split([',', ' '], StringSplitOptions.RemoveEmptyEntries),
            part => int.TryParse(part, NumberStyles.None, CultureInfo.InvariantCulture, out int number) ? number : -1);
        if (ResultView.GridOf(space) is { } grid)
        {
            if (numbers is not [>= 0 and int i, >= 0 and int j, >= 0 and int k])
            {
                throw new UsageException($"{ReportFlags.Voxel} takes three indices from 0, such as 15,6,11, not {InertText.Excerpt(word)}.");
            }

            return i < grid.Nx && j < grid.Ny && k < grid.Nz ? i + (grid.Nx * (j + (grid.Ny * k))) : -1;
        }

        int named = space.Names.ToList().FindIndex(name => name.Equals(word, StringComparison.OrdinalIgnoreCase));
        return named >= 0 || numbers.Length != 1 ? named
            : space is SurfaceSpace { NodeIndices: { } nodes } ? nodes.ToList().IndexOf(numbers[0])
            : numbers[0];
    }
}
