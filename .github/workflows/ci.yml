name: CI

on:
  push:
    branches: [main]
    tags: ["v*"]
  pull_request:

permissions:
  contents: read

jobs:
  linux:
    runs-on: ubuntu-latest
    container:
      image: rust:1-bookworm
      # The interop tests make network and mount namespaces.
      options: --privileged
    steps:
      - uses: actions/checkout@v4
        with:
          fetch-depth: 0
      - run: git config --global --add safe.directory '*'
      - run: rustup component add clippy rustfmt && rustup target add x86_64-pc-windows-gnu
      # The scripts fetch cargo-deny, actionlint and PowerShell with it.
      - uses: mamba-org/setup-micromamba@v2
        with:
          init-shell: none
      - run: .ci/run

  windows:
    runs-on: windows-latest
    env:
      RUSTFLAGS: -C target-feature=+crt-static
    steps:
      - uses: actions/checkout@v4
      - run: cargo test --workspace --locked
      - run: Invoke-ScriptAnalyzer -Path packaging/windows -EnableExit
      - run: cargo build --release --locked
      - name: Print through the service
        shell: bash
        run: |
          cp target/release/dotline.exe /c/Windows/Temp/ && cd /c/Windows/Temp
          icacls dotline.exe //grant '*S-1-5-19:RX'
          ./dotline service install && ./dotline service start
          ./dotline print "$GITHUB_WORKSPACE/tests/corpus/receipt-80mm.pdf" --wait
          ./dotline service uninstall

  packages:
    if: github.ref_type == 'tag'
    needs: [linux, windows]
    runs-on: ubuntu-latest
    container: rust:1-bookworm
    steps:
      - uses: actions/checkout@v4
      - name: Check that the tag is the program's version
        shell: bash
        run: |
          # shellcheck source=/dev/null
          source packaging/systems.sh
          test "$GITHUB_REF_NAME" = "v$(release_version)"
      - run: rustup target add aarch64-unknown-linux-gnu armv7-unknown-linux-gnueabihf x86_64-pc-windows-gnu
      - run: packaging/release
      - uses: actions/upload-artifact@v4
        with:
          name: packages
          path: target/packages/

  release:
    needs: packages
    runs-on: ubuntu-latest
    permissions:
      contents: write
    steps:
      - uses: actions/download-artifact@v4
        with:
          name: packages
      - run: sha256sum --check SHA256SUMS
      - run: gh release create "$GITHUB_REF_NAME" --repo "$GITHUB_REPOSITORY" --verify-tag --generate-notes ./*
        env:
          GH_TOKEN: ${{ github.token }}
