# Makes a conda package of this system's wheel, which must be the only one in artifacts/wheels:
#     PFM_VERSION=1.2.0 rattler-build build --recipe packaging/conda --output-dir artifacts/conda
package:
  name: pfmsharp
  version: ${{ env.get("PFM_VERSION") }}

source:
  path: ../../artifacts/wheels
  use_gitignore: false

build:
  script: python -m pip install --no-deps --no-index --find-links . pfmsharp==${{ env.get("PFM_VERSION") }}
  python:
    version_independent: true
    entry_points:
      - pfm = _pfmsharp_program:main
      - 3dPFM = _pfmsharp_program:main
  # The program's assemblies follow its executable part at fixed offsets, which patching would move.
  dynamic_linking:
    binary_relocation: false

requirements:
  host: [python >=3.10, pip]
  run:
    - python >=3.10
    - nibabel >=5
    - numpy >=1.23
    - pandas >=1.5
    - if: linux
      then: [__glibc >=2.27]

tests:
  - script:
      - pfm simulate -prefix run.nii.gz -size 8 8 4
      - 3dPFM -input run.nii.gz -beta events.nii.gz
      - python -c "import pfmsharp; assert len(pfmsharp.detect('run.nii.gz', mask='run_mask.nii.gz').events)"

about:
  summary: Finds when each voxel of an fMRI run was active
  license: MIT
