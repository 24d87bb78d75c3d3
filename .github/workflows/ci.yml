name: CI
on: [push, pull_request]
permissions:
  contents: read
jobs:
  ci:
    runs-on: ubuntu-latest
    container: debian:12 # the linters' verdicts depend on their versions
    timeout-minutes: 30
    steps:
      - uses: actions/checkout@v4
      - run: bash .ci/run
      - if: always()
        uses: actions/upload-artifact@v4
        with:
          name: results
          path: |
            build/check
            build/results
