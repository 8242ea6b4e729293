#!/usr/bin/env bash
# Runs a cargo command for another system on Debian 12, such as `packaging/cargo.sh arm64 build --release`.
# The systems are amd64, arm64, armhf and windows. The program lands in target/cross/TRIPLE/.
# Installing the compilers needs root.
set -euo pipefail
cd "$(dirname "$0")/.."
# shellcheck source=tests/interop/tools.sh
source tests/interop/tools.sh
# shellcheck source=packaging/systems.sh
source packaging/systems.sh

system=${1:?name a system: amd64, arm64, armhf or windows}
shift
triple=$(rust_triple "$system")
export CARGO_TARGET_DIR=$TARGET/cross
if [ "$system" = windows ]; then
    install_debian gcc-mingw-w64-x86-64
elif [ "$system" != "$(dpkg --print-architecture)" ]; then
    prefix=$(gnu_triple "$system")
    install_debian "gcc-${prefix//_/-}" "libc6-dev-$system-cross"
    variable=${triple^^}
    export "CARGO_TARGET_${variable//-/_}_LINKER=$prefix-gcc"
fi
if rustup target list --installed 2>/dev/null | grep -qx "$triple"; then
    exec cargo "$@" --locked --target "$triple"
fi
# Without rustup's standard library for the system, Debian's compiler builds one from its source.
install_debian rustc-web cargo-web rust-web-src
RUSTC_BOOTSTRAP=1 RUSTC=/usr/bin/rustc exec /usr/bin/cargo "$@" --locked --target "$triple" -Zbuild-std=std,panic_abort
