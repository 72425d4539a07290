using PfmSharp.Analyses.Results;
using PfmSharp.IO;
using PfmSharp.IO.Names;

namespace PfmSharp.Analyses.Writing;

/// <summary>P_NAME and P.json. Datasets take the input's format, unless the prefix ends in the extension of another.</summary>
internal sealed class PrefixNaming(string prefix) : Naming
{
    private bool ChoosesFormat => Extensions.KindOf(prefix) is not null;

    public override string PathOf(Output output, Plan plan)
    {
        string model = ChoosesFormat ? prefix : plan.Run.FileName;
        string extension = output.IsDataset ? model[Extensions.Stem(model).Length..] : output.Extension;
        return $"{Root()}_{output.Stem?.Invoke(extension) ?? output.Name}{extension}";
    }

    public override string ManifestPath(Plan plan) => Root() + ".json";

    private string Root()
    {
        string root = ChoosesFormat ? Extensions.Stem(prefix) : prefix;
        if (Path.GetFileName(root) is "" or "." or "..")
        {
            throw new DatasetException(prefix, "is a folder; an output prefix needs a file name too");
        }

        return root;
    }
}
