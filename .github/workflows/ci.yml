name: CI

on:
  push:
    branches: [main]
  pull_request:
  schedule:
    - cron: "17 3 * * 1"
  workflow_dispatch:

permissions:
  contents: read

jobs:
  checks:
    runs-on: ubuntu-latest
    container: rust:bookworm
    steps:
      - uses: actions/checkout@v4
      - run: .ci/run

  native:
    strategy:
      fail-fast: false
      matrix:
        os: [ubuntu-24.04-arm, macos-latest, windows-latest]
    runs-on: ${{ matrix.os }}
    steps:
      # The listings in testdata/ are compared byte for byte.
      - run: git config --global core.autocrlf false
      - uses: actions/checkout@v4
      - run: cargo test --workspace --no-fail-fast
      - run: cargo xtask conformance --only vectors
      - run: cargo xtask fingerprint --check

  oldest-rust:
    runs-on: ubuntu-latest
    container: rust:1.88-bookworm
    steps:
      - uses: actions/checkout@v4
      - run: cargo check --workspace --all-features

  # Too slow for every change.
  weekly:
    if: github.event_name == 'schedule' || github.event_name == 'workflow_dispatch'
    runs-on: ubuntu-latest
    container: rust:bookworm
    strategy:
      fail-fast: false
      matrix:
        task: [cross, package, huge, fuzz]
    steps:
      - uses: actions/checkout@v4
      - run: git config --global --add safe.directory "$GITHUB_WORKSPACE"
      - if: matrix.task == 'cross'
        run: >-
          .ci/install rustc-web cargo-web rust-web-src qemu-user
          gcc-aarch64-linux-gnu libc6-dev-arm64-cross gcc-powerpc-linux-gnu libc6-dev-powerpc-cross
          clang llvm wasi-libc wine wine64 gcc-mingw-w64-x86-64 7zip libarchive-tools
      - if: matrix.task == 'cross'
        uses: actions/setup-node@v4
        with:
          node-version: 20
      - run: cargo xtask ${{ matrix.task }}
