# shellcheck shell=bash
# Installs outside tools for the interop tests, the benchmark and CI. Source it from the project's root.

TARGET=${CARGO_TARGET_DIR:-$PWD/target}

# Installs the Debian packages that are missing. Their daemons are not started: the tests start their own.
install_debian() {
    one_at_a_time install_missing "$@"
}

# CI runs two scripts at once, and both may install.
one_at_a_time() {
    mkdir -p "$TARGET"
    { flock 9 && "$@"; } 9>"$TARGET/install.lock"
}

install_missing() {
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
    install_debian python3-venv
    one_at_a_time make_environment "$TARGET/python"
    export PATH=$TARGET/python/bin:$PATH PYTHONDONTWRITEBYTECODE=1
}

# Installs the pinned npm packages into $TARGET/node: the page's linters, axe-core, and tills' libraries.
install_node() {
    command -v npm >/dev/null || install_debian npm
    one_at_a_time make_node_folder "$TARGET/node"
}

# Puts a program that Debian lacks on the PATH: `install_program PROGRAM PACKAGE=VERSION`.
# Unless it is there already, micromamba fetches that package from conda-forge.
install_program() {
    local folder=$TARGET/programs/${2/=/-}
    if command -v "$1" >/dev/null; then
        return
    elif [ ! -x "$folder/bin/$1" ] && ! command -v micromamba >/dev/null; then
        echo "$1 is missing. Install it ($2), or install micromamba, which then fetches it." >&2
        return 1
    fi
    [ -x "$folder/bin/$1" ] || one_at_a_time micromamba create --quiet --yes --prefix "$folder" --channel conda-forge "$2"
    export PATH=$PATH:$folder/bin
}

make_node_folder() {
    mkdir -p "$1" &&
        cp .ci/package.json .ci/eslint.config.mjs "$1" &&
        npm install --prefix "$1" --silent --no-audit --no-fund
}

make_environment() {
    cmp -s tests/interop/requirements.txt "$1/requirements.txt" || {
        python3 -m venv --clear "$1" &&
            "$1/bin/pip" install --quiet --requirement tests/interop/requirements.txt &&
            cp tests/interop/requirements.txt "$1/"
    }
}
