# Times R's lars on the LASSO path and BIC: Rscript lars.R KERNEL.txt SERIES.f32 SCANS
suppressMessages(library(lars))
words <- commandArgs(trailingOnly = TRUE)
kernel <- scan(words[1], quiet = TRUE)
scans <- as.integer(words[3])
series <- matrix(readBin(words[2], "numeric", n = file.size(words[2]) / 4, size = 4), nrow = scans)

design <- matrix(0, scans, scans + length(kernel) - 1)
for (t in seq_len(scans)) design[t, t:(t + length(kernel) - 1)] <- rev(kernel)
gram <- crossprod(design)

seconds <- system.time(for (i in seq_len(ncol(series))) {
  path <- lars(design, series[, i] - mean(series[, i]), type = "lasso", normalize = FALSE, intercept = FALSE, Gram = gram, max.steps = scans)
  which.min(scans * log(path$RSS) + log(scans) * path$df)
})[["elapsed"]]
cat(sprintf("%.1f us per series\n", 1e6 * seconds / ncol(series)))
