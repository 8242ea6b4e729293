# shellcheck shell=bash
# Installs outside tools for the interop tests, the benchmark and CI. Source it from the project's root.

TARGET=${CARGO_TARGET_DIR:-$PWD/target}

# Installs the Debian packages that are missing. Their daemons are not started: the tests start their own.
install_debian() {
    local package missing=() policy=/usr/sbin/policy-rc.d status=0
    for package in "$@"; do
        dpkg-query -W -f '${Status}' "$package" 2>/dev/null | grep -q 'ok installed' || missing+=("$package")
    done
    [ ${#missing[@]} -gt 0 ] || return 0
    if [ -e $policy ]; then
        policy=
    else
        printf '#!/bin/sh\nexit 101\n' >$policy && chmod +x $policy
    fi
    apt-get update -qq &&
        DEBIAN_FRONTEND=noninteractive apt-get install -qq -y --no-install-recommends "${missing[@]}" >/dev/null ||
        status=$?
    [ -z "$policy" ] || rm "$policy"
    return $status
}

# Makes a Python environment with the pinned packages, and puts it first on the PATH.
install_python() {
    local home=$TARGET/python
    if ! cmp -s tests/interop/requirements.txt "$home/requirements.txt"; then
        install_debian python3-venv
        python3 -m venv --clear "$home"
        "$home/bin/pip" install --quiet --requirement tests/interop/requirements.txt
        cp tests/interop/requirements.txt "$home/"
    fi
    export PATH=$home/bin:$PATH PYTHONDONTWRITEBYTECODE=1
}
