namespace PfmSharp.Core.Regression;

/// <summary>A column that the user adds to a design.</summary>
/// <param name="Name">For messages and labels.</param>
/// <param name="Values">One for each scan; null for a regressor that differs by voxel, whose frames come with the data.</param>
internal sealed record Regressor(string Name, double[]? Values);
