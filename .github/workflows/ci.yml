name: CI

on:
  push:
    branches: [main]
  pull_request:

permissions:
  contents: read

concurrency:
  group: ci-${{ github.ref }}
  cancel-in-progress: true

jobs:
  check:
    # The real footage and match data are not public. The tests that need them are deselected
    # here, and listed at the end of the log. Any other skipped test fails the run.
    name: Everything but the tests on real footage and data
    runs-on: ubuntu-24.04
    timeout-minutes: 40
    container:
      # Debian 12, for its ffmpeg 5.1.
      image: python:3.11-bookworm
      # The farm's tests make network and mount namespaces, which Docker otherwise forbids.
      options: --init --privileged --shm-size=2g
    env:
      # PyPI's torch brings several gigabytes of CUDA libraries.
      PIP_EXTRA_INDEX_URL: https://download.pytorch.org/whl/cpu
    steps:
      - uses: actions/checkout@v4
        with:
          persist-credentials: false
      - run: .ci/run --without-shared-data
