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
      - name: Ask where rsmar is
        if: vars.RSMAR_REPOSITORY == ''
        run: |
          echo "::error::Set the Actions variable RSMAR_REPOSITORY to the OWNER/NAME of rsmar's repository."
          exit 1
      - name: Get rsmar
        uses: actions/checkout@v7
        with:
          repository: ${{ vars.RSMAR_REPOSITORY }}
          ref: ${{ vars.RSMAR_REF }}
          path: .rsmar
      - name: Build rsmar
        run: .rsmar/mk/packages install library program figures scipy && make -C .rsmar program
      - name: Check this study
        run: make check RSMAR="$PWD/.rsmar/build/rsmar"
      - if: always()
        uses: actions/upload-artifact@v7
        with:
          name: results
          path: results
