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
      - uses: actions/upload-artifact@v4
        with:
          name: dotline.exe
          path: target/release/dotline.exe

  packages:
    needs: [linux, windows]
    runs-on: ubuntu-latest
    container: rust:1-bookworm
    steps:
      - uses: actions/checkout@v4
      - uses: actions/download-artifact@v4
        with:
          name: dotline.exe
      - run: packaging/linux/build-deb
      - run: packaging/windows/build-msi dotline.exe
      - uses: actions/upload-artifact@v4
        with:
          name: release
          path: |
            dotline.exe
            target/*.deb
            target/*.msi
