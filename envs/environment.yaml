# conda env create -f envs/environment.yaml && conda activate poreswim && pip install --no-deps -e .
name: poreswim
channels:
  - conda-forge
dependencies:
  - python=3.11
  - pip
  - pip:
      - -r requirements.txt
