namespace PfmSharp.Core.Hrf;

/// <summary>The models that fix the response's shape, with AFNI's defaults and cut-offs.</summary>
internal static class ShapeModels
{
    private const float DefaultPower = 8.6f;
    private const float DefaultScale = 0.547f;
    private const float DefaultGammaEnd = 11.1f;

    // A gamma wave is cut this many times q·√p after its peak.
    private const float TailWidths = 9.9f;
    private const float SpreadTailWidths = 5;

    private const float SpmEnd = 25;
    private const float MionEnd = 60;
    private const float BlockTail = 15;

    public static BasisFunction Gamma(ModelText model)
    {
        if (!model.HasParameters)
        {
            return Cut(DefaultGammaEnd, t => Waves.Gamma(t, DefaultPower, DefaultScale));
        }

        float[] numbers = model.Numbers(3);
        if (numbers.Length < 2)
        {
            throw new FormatException(ByPeakAndWidth(model) ? "write GAMpw(peak,width[,duration])" : "write GAM or GAM(p,q[,duration])");
        }

        bool lasts = numbers.Length == 3 && numbers[2] >= 0;
        if (lasts && !ByPeakAndWidth(model) && (numbers[0] <= 0 || numbers[1] <= 0))
        {
            (numbers[0], numbers[1]) = (numbers[0] > 0 ? numbers[0] : DefaultPower, numbers[1] > 0 ? numbers[1] : DefaultScale);
            model.Warnings.Add($"p and q must be positive, so {numbers[0]} and {numbers[1]} are used, as in AFNI");
        }

        (float p, float q) = GammaParameters(model, numbers[0], numbers[1]);
        BasisFunction wave = Cut(GammaEnd(p, q, lasts ? SpreadTailWidths : TailWidths), t => Waves.Gamma(t, p, q));
        return Lasting(model, numbers is [_, _, 0] ? [0.01f] : numbers[2..], wave);
    }

    public static BasisFunction TwoGammas(ModelText model)
    {
        float[] numbers = model.Numbers(6);
        if (numbers.Length < 5)
        {
            throw new FormatException(ByPeakAndWidth(model) ? "write TWOGAMpw(peak1,width1,r,peak2,width2)" : "write TWOGAM(p1,q1,r,p2,q2)");
        }

        (float p1, float q1) = GammaParameters(model, numbers[0], numbers[1]);
        (float p2, float q2) = GammaParameters(model, numbers[3], numbers[4]);
        float ratio = Math.Abs(numbers[2]) <= 1 ? numbers[2] : throw new FormatException("r must be from -1 to 1");
        float end = Math.Max(GammaEnd(p1, q1, TailWidths), GammaEnd(p2, q2, TailWidths));
        BasisFunction wave = Cut(end, t => Waves.Gamma(t, p1, q1) - (ratio * Waves.Gamma(t, p2, q2)));
        if (numbers is [.., not 0 and float duration] && numbers.Length == 6)
        {
            return duration > 0 ? SpreadWave.Over(duration, wave) : throw new FormatException("the duration cannot be negative");
        }

        // The scale only decides how the samples round, so a very long wave need not be searched to its end.
        double peak = Kernel.Peak(SpreadWave.OnGrid(wave with { End = Math.Min(end, SpreadWave.MaxWaveSeconds) }));
        return peak > 0 ? wave with { At = t => wave.At(t) / peak } : wave;
    }

    public static BasisFunction[] Spm(ModelText model)
    {
        int count = model.Name[4..] switch { ['1', ..] => 1, ['3', ..] => 3, _ => 2 };
        if (model.Name[4..] is not ("" or "1" or "2" or "3"))
        {
            model.Warnings.Add($"the name is read as SPMG{count}, as in AFNI");
        }

        float[] duration = model.Numbers(1);
        Func<double, double>[] waves = [Waves.Spm, Waves.SpmTimeDerivative, Waves.SpmDispersionDerivative];
        var functions = new BasisFunction[count];
        for (int i = 0; i < count; i++)
        {
            Func<double, double> wave = waves[i];
            BasisFunction function = Lasting(model, duration, Cut(MathF.BitDecrement(SpmEnd), t => wave(t)));
            functions[i] = i == 0 ? function : function with { End = functions[0].End };
        }

        return functions;
    }

    public static BasisFunction Block(ModelText model)
    {
        float[] numbers = model.Numbers(2);
        float duration = numbers is [> 0, ..] ? numbers[0]
            : throw new FormatException($"write {model.Name}(duration), with a positive duration in seconds");
        int order = model.Name.EndsWith('5') ? 5 : 4;
        double scale = numbers is [_, > 0] ? numbers[1] / Waves.BlockPeak(duration, order)
            : model.Name.StartsWith('U') ? 1 / Waves.BlockPeak(99.9, order)
            : 1;
        return Cut(MathF.BitDecrement(duration + BlockTail), t => scale * Waves.Block(t, duration, order));
    }

    public static BasisFunction Wav(ModelText model)
    {
        const float ShortestPhase = 0.1f;
        float[] fields = [0, 2, 4, 6, 0.2f, 2];
        model.FillFields(fields);
        (float delay, float undershoot) = (fields[1], fields[4]);
        float rise = Math.Max(fields[2], ShortestPhase), fall = Math.Max(fields[3], ShortestPhase), restore = Math.Max(fields[5], ShortestPhase);
        float top = delay + rise;
        float trough = top + fall;
        float end = trough + restore;
        return SpreadWave.Over(fields[0], Cut(end, t =>
            t < top ? Waves.Ramp((t - delay) / rise)
            : t < trough ? ((1.0 + undershoot) * Waves.Ramp((trough - t) / fall)) - undershoot
            : -undershoot * Waves.Ramp((end - t) / restore)));
    }

    public static BasisFunction Mion(ModelText model)
    {
        int sign = model.Name == "MIONN" ? -1 : 1;
        return Lasting(model, model.Numbers(1), Cut(MionEnd, t => sign * Waves.Mion(t)));
    }

    private static BasisFunction Cut(float end, Func<float, double> wave) => new(0, end, t => t > 0 && t <= end ? wave(t) : 0);

    private static BasisFunction Lasting(ModelText model, float[] duration, BasisFunction wave)
    {
        const string Ignored = "the negative duration is ignored, as in AFNI";
        if (duration is [< 0] && !model.Warnings.Contains(Ignored))
        {
            model.Warnings.Add(Ignored);
        }

        return duration is [>= 0] ? SpreadWave.Over(duration[0], wave) : wave;
    }

    private static bool ByPeakAndWidth(ModelText model) => model.Name.EndsWith("pw", StringComparison.Ordinal);

    private static float GammaEnd(float p, float q, float widths) => (p * q) + (widths * MathF.Sqrt(p) * q);

    private static (float P, float Q) GammaParameters(ModelText model, float first, float second)
    {
        if (first <= 0 || second <= 0)
        {
            throw new FormatException(ByPeakAndWidth(model) ? "the peak time and the width must be positive" : "p and q must be positive");
        }

        if (!ByPeakAndWidth(model))
        {
            return (first, second);
        }

        float p = (float)Waves.GammaPower(first, second);
        return float.IsNormal(p) && p > 0 && float.IsNormal(first / p) ? (p, first / p)
            : throw new FormatException($"no gamma wave peaks at {first} s with a width of {second} s");
    }
}
