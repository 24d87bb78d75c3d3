name: CI
on: [push, pull_request]
permissions:
  contents: read
jobs:
  ci:
    strategy:
      fail-fast: false
      matrix:
        include:
          - debian: 12
          - debian: 13
            skip: lint # the linters' verdicts depend on their versions
    name: Debian ${{ matrix.debian }}
    runs-on: ubuntu-latest
    container: debian:${{ matrix.debian }}
    timeout-minutes: 45
    steps:
      - name: Install git, so that the checkout has its history
        run: apt-get update -qq && apt-get install -y -qq git ca-certificates zstd
      - uses: actions/checkout@v7
        with:
          fetch-depth: 0
      - name: Keep the collection's matrices
        uses: actions/cache@v6
        with:
          path: build/cache
          key: matrices-${{ hashFiles('configs/*.json') }}
          restore-keys: matrices-
      - run: git config --global --add safe.directory "$PWD" && bash .ci/run
        env:
          SKIP: ${{ matrix.skip }}
      - if: always()
        uses: actions/upload-artifact@v7
        with:
          name: results-debian-${{ matrix.debian }}
          path: |
            build/check
            build/results
  macos:
    name: macOS
    runs-on: macos-latest
    timeout-minutes: 45
    steps:
      - uses: actions/checkout@v7
      - run: make deps all test-library
      - run: make check STRICT=1 CONFIGS='configs/zenios.json configs/laser.json'
