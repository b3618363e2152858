# conda env create -f envs/environment.yaml && conda activate poreswim
# conda runs pip in this folder, if it can write there: hence the two relative paths.
name: poreswim
channels:
  - conda-forge
dependencies:
  - python=3.11
  - pip
  - pip:
      - -r requirements.txt
      - -e ..
