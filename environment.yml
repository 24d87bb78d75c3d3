# All that `make figures` and `pip install .` need, for a machine on which you have no root:
#     conda env create -f environment.yml && conda activate rsmar && make figures
name: rsmar
channels:
  - conda-forge
  - nodefaults
dependencies:
  - make
  - c-compiler
  - cxx-compiler
  - pkg-config
  - openblas
  - libopenblas=*=*openmp*
  - suitesparse
  - libmatio
  - nettle
  - libcurl
  - libarchive
  - libiconv
  - zlib
  - fast_float
  - gnuplot
  - mscorefonts # Arial, Times New Roman and Courier New, for which the figures are laid out
  - font-ttf-dejavu # the mathematical signs that those lack
  - python>=3.11
  - pip
  - scipy
variables:
  PYTHON: python3
