#!/usr/bin/env bash
# Runs a cargo command for Windows on Debian 12, such as `packaging/windows/cargo.sh build --release`.
# The program lands in target/windows/x86_64-pc-windows-gnu/. Installing the compilers needs root.
set -euo pipefail
cd "$(dirname "$0")/../.."
# shellcheck source=tests/interop/tools.sh
source tests/interop/tools.sh

triple=x86_64-pc-windows-gnu
export CARGO_TARGET_DIR=$TARGET/windows
install_debian gcc-mingw-w64-x86-64
if rustup target list --installed 2>/dev/null | grep -qx $triple; then
    exec cargo "$@" --locked --target $triple
fi
# Without rustup's standard library for Windows, Debian's compiler builds one from its source.
install_debian rustc-web cargo-web rust-web-src
RUSTC_BOOTSTRAP=1 RUSTC=/usr/bin/rustc exec /usr/bin/cargo "$@" --locked --target $triple -Zbuild-std=std,panic_abort
