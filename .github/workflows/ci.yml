name: CI
on:
  push:
    branches: [main]
  pull_request:
permissions:
  contents: read
jobs:
  ci:
    runs-on: ubuntu-latest
    # Debian, whose packages .ci/run installs.
    container: rust:bookworm
    timeout-minutes: 90
    steps:
      - uses: actions/checkout@v4
        with:
          path: implint
          fetch-depth: 0
      # The benchmarks belong to their authors, so they are kept apart: see docs/ci.md.
      - uses: actions/checkout@v4
        if: vars.SHARED_REPOSITORY != ''
        with:
          repository: ${{ vars.SHARED_REPOSITORY }}
          path: shared
      - run: rustup component add clippy rustfmt
      - run: bash .ci/run
        if: vars.SHARED_REPOSITORY != ''
        working-directory: implint
      - run: bash .ci/run tests lints extension playground shipping
        if: vars.SHARED_REPOSITORY == ''
        working-directory: implint
