name: CI

on:
  push:
    branches: [main]
  pull_request:

permissions:
  contents: read

concurrency:
  group: ${{ github.workflow }}-${{ github.ref }}
  cancel-in-progress: true

jobs:
  checks:
    runs-on: ubuntu-24.04
    timeout-minutes: 40
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-go@v5
        with:
          go-version-file: go.mod
      - uses: mamba-org/setup-micromamba@v2
      - name: Keep the linters, the CUDA toolchain and Python
        uses: actions/cache@v4
        with:
          path: ~/.cache/rsc-tui-ci
          key: tools-${{ runner.os }}-${{ hashFiles('.ci/run', '.ci/cuda', '.ci/python') }}
      - run: .ci/run
