"""From a run to a figure: where the first event happened, and the neural activity of that place.

python samples/nilearn_figure.py [RUN MASK]        writes first_event.png
"""

import sys
from pathlib import Path

import matplotlib.pyplot as plt
from nilearn import image, masking, plotting

import pfmsharp

here = Path(__file__).parent
run, mask = sys.argv[1:] or (here / "run.nii.gz", here / "run_mask.nii.gz")

result = pfmsharp.detect(image.load_img(run), mask=mask, moments=True)
if result.moment_table.empty:
    sys.exit("At no moment did many voxels act together.")
onset = result.moment_table.onset[0]
place = image.index_img(result.moments, 0) if result.moments.ndim == 4 else result.moments
course = masking.apply_mask(result.neural, image.math_img("m != 0", m=place)).mean(axis=1)

figure, (above, below) = plt.subplots(2, figsize=(8, 5), layout="constrained")
plotting.plot_stat_map(place, bg_img=image.mean_img(run), axes=above, title=f"{onset:g} s")
below.plot([scan * result.neural.header.get_zooms()[3] for scan in range(len(course))], course)
below.set(xlabel="seconds", ylabel="neural activity, %")
figure.savefig("first_event.png")
