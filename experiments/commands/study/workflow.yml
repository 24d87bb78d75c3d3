name: Check the curves
on: [push, pull_request]
permissions:
  contents: read
jobs:
  check:
    runs-on: ubuntu-latest
    timeout-minutes: 30
    steps:
      - uses: actions/checkout@v7
      - name: Install what rsmar is built from
        run: >-
          sudo apt-get update -qq && sudo apt-get install -y -qq --no-install-recommends
          make python3-dev python3-venv gcc libc6-dev binutils pkg-config libopenblas-openmp-dev
          liblapacke-dev libsuitesparse-dev libmatio-dev libcjson-dev nettle-dev libcurl4-openssl-dev
          libarchive-dev zlib1g-dev g++ libfast-float-dev gnuplot-nox fonts-liberation
          fonts-dejavu-core fonts-droid-fallback ca-certificates
      - uses: actions/setup-python@v6
        with:
          python-version-file: .github/python-version
      - name: Install the versions of requirements.txt
        run: python3 -m venv .venv && .venv/bin/pip install -r requirements.txt
      - name: Check this study
        run: make check RSMAR="$PWD/.venv/bin/rsmar"
      - if: always()
        uses: actions/upload-artifact@v7
        with:
          name: results
          path: results
