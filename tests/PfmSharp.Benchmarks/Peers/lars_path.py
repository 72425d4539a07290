"""Times scikit-learn's lars_path on the LASSO path and BIC: lars_path.py KERNEL.txt SERIES.f32 SCANS"""
import sys
import time

import numpy as np
from sklearn.linear_model import lars_path

kernel = np.loadtxt(sys.argv[1])
scans = int(sys.argv[3])
series = np.fromfile(sys.argv[2], "<f4").reshape(-1, scans).astype(float)

design = np.zeros((scans, scans + len(kernel) - 1))
for t in range(scans):
    design[t, t:t + len(kernel)] = kernel[::-1]
gram = design.T @ design

start = time.perf_counter()
for y in series - series.mean(axis=1, keepdims=True):
    _, _, knots = lars_path(design, y, Gram=gram, method="lasso", max_iter=scans)
    rss = ((y[:, None] - design @ knots) ** 2).sum(axis=0)
    np.argmin(scans * np.log(rss) + np.log(scans) * (knots != 0).sum(axis=0))
print(f"{1e6 * (time.perf_counter() - start) / len(series):.1f} us per series")
