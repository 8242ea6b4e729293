# shellcheck shell=bash
# The systems that dotline is released for, and what the compilers call them. Linux's names are Debian's.

rust_triple() {
    case $1 in
    amd64) echo x86_64-unknown-linux-gnu ;;
    arm64) echo aarch64-unknown-linux-gnu ;;
    armhf) echo armv7-unknown-linux-gnueabihf ;;
    windows) echo x86_64-pc-windows-gnu ;;
    *) echo "there is no system '$1'; name amd64, arm64, armhf or windows" >&2 && return 2 ;;
    esac
}

gnu_triple() {
    dpkg-architecture --host-arch "$1" --query DEB_HOST_GNU_TYPE 2>/dev/null
}

# The program that runs an ARM program on another machine.
qemu_program() {
    echo "qemu-$(dpkg-architecture --host-arch "$1" --query DEB_HOST_GNU_CPU 2>/dev/null)"
}

# Run it in the project's root.
release_version() {
    sed -n 's/^version = "\(.*\)"/\1/p' Cargo.toml
}
