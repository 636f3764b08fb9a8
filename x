#!/usr/bin/env bash
# Sets up what is missing, then runs, tests or benchmarks eigenfield.
set -euo pipefail
root=$(cd "$(dirname "$0")" && pwd)
# GMP and MPFR are then built once, not once for each profile.
export GMP_MPFR_SYS_CACHE=${GMP_MPFR_SYS_CACHE:-${XDG_CACHE_HOME:-$HOME/.cache}/gmp-mpfr-sys}
# The Python module is loaded by an interpreter, and so does not link one.
export PYO3_BUILD_EXTENSION_MODULE=1 PYO3_NO_PYTHON=1

wasm=wasm32-unknown-unknown i686=i686-unknown-linux-gnu arm=aarch64-unknown-linux-gnu conda_rust=1.94.0

install() {
    local sudo=()
    [ "$(id -u)" = 0 ] || sudo=(sudo)
    echo "x: installing $*" >&2
    if command -v apt-get >/dev/null; then
        ${sudo[@]+"${sudo[@]}"} apt-get update -qq && ${sudo[@]+"${sudo[@]}"} env DEBIAN_FRONTEND=noninteractive apt-get install -y -qq "$@"
    elif command -v dnf >/dev/null; then
        ${sudo[@]+"${sudo[@]}"} dnf install -y "$@"
    elif command -v brew >/dev/null; then
        brew install "$@"
    else
        echo "x: no known package manager; install $* and run this again"
        exit 1
    fi >&2
}

# GMP's build needs them.
build_tools() {
    for tool in m4 make; do
        command -v "$tool" >/dev/null || install "$tool"
    done
}

# A virtual environment in target/, with the packages of a requirements file.
python_tools() {
    local home=$root/target/python-$1 list=$root/${2:-benches/requirements-$1.txt}
    if ! cmp -s "$list" "$home/installed"; then
        command -v python3 >/dev/null || install python3
        python3 -c 'import ensurepip' 2>/dev/null || install python3-venv
        echo "x: installing $(xargs <"$list") into $home" >&2
        python3 -m venv "$home"
        "$home/bin/pip" install --quiet --requirement "$list" >&2
        cp "$list" "$home/installed"
    fi
}

wheel() {
    python_tools package crates/eigenfield-python/requirements.txt
    rm -rf "$root/target/wheels"
    "$root/target/python-package/bin/maturin" build --release --out "$root/target/wheels" >&2
}

eigen_peer() {
    command -v g++ >/dev/null || install g++
    [ -d /usr/include/eigen3 ] && [ -f /usr/include/mpreal.h ] || install libeigen3-dev libmpfrc++-dev
    if [ ! "$root/target/eigen-mpfr" -nt "$root/benches/peers/eigen_mpfr.cpp" ]; then
        g++ -O3 -march=native -DNDEBUG -I/usr/include/eigen3 "$root/benches/peers/eigen_mpfr.cpp" -o "$root/target/eigen-mpfr" -lmpfr -lgmp
    fi
}

# Puts on the PATH a Rust toolchain that has these targets: rustup's if it can add them, and otherwise conda-forge's.
cross_toolchain() {
    local target missing=() home=${XDG_CACHE_HOME:-$HOME/.cache}/eigenfield/rust-$conda_rust
    for target in "$@"; do
        [ -d "$(rustc --print sysroot)/lib/rustlib/$target" ] || missing+=("$target")
    done
    [ ${#missing[@]} != 0 ] || return 0
    [ -x "$home/bin/cargo" ] || ! timeout 120 rustup target add "${missing[@]}" 2>/dev/null || return 0
    if ! command -v micromamba >/dev/null; then
        echo "x: run 'rustup target add ${missing[*]}', or install micromamba, and run this again" >&2
        exit 1
    fi
    if [ ! -x "$home/bin/cargo" ]; then
        echo "x: installing Rust $conda_rust from conda-forge into $home" >&2
        micromamba create --yes --quiet --prefix "$home" --channel conda-forge "rust=$conda_rust" \
            "rust-std-$wasm=$conda_rust" "rust-std-$i686=$conda_rust" "rust-std-$arm=$conda_rust" >&2
    fi
    export PATH=$home/bin:$PATH
}

# Optimising the dependencies and their macros would take most of the time of a cross build, and gain nothing.
cross_options=(--locked --target-dir "$root/target/cross" --config 'profile.dev.package."*".opt-level=0')

# All that needs no C compiler: the library with its commands, and its conversions.
cross_check() {
    local target
    for target in "$@"; do
        cargo check "${cross_options[@]}" --target "$target" --package eigenfield --features tasks,serde
    done
}

command=${1:-help}
[ $# = 0 ] || shift
case $command in
run)
    build_tools
    build=(--release --locked --manifest-path "$root/Cargo.toml" --package eigenfield-cli)
    if [ ! -x "${CARGO_TARGET_DIR:-$root/target}/release/eigenfield" ]; then
        echo "x: building; the first time takes a few minutes, most of them in gmp-mpfr-sys and eigenfield-tasks" >&2
        cargo build "${build[@]}"
    fi
    exec cargo run --quiet "${build[@]}" -- "$@"
    ;;
test)
    build_tools
    cd "$root"
    python_tools package crates/eigenfield-python/requirements.txt
    cargo test --locked --workspace --all-features "$@"
    [ $# = 0 ] || exit 0
    # With the tests among the targets, the module links the libraries that were just built.
    cargo build --locked --workspace --all-features --lib --tests
    rm -rf target/python-module && cp -R crates/eigenfield-python/python target/python-module
    cp "${CARGO_TARGET_DIR:-target}"/debug/libeigenfield_python.[sd]*[ob] target/python-module/eigenfield/_native.abi3.so
    PYTHONPATH=$root/target/python-module exec target/python-package/bin/python -B -m pytest --quiet -p no:cacheprovider
    ;;
python)
    build_tools
    cd "$root"
    wheel
    echo "x: install it with: pip install $(ls "$root"/target/wheels/*.whl)" >&2
    ;;
lint)
    build_tools
    python_tools lint
    cd "$root"
    cargo fmt --all --check
    cargo fmt --check --manifest-path benches/Cargo.toml
    cargo fmt --check --manifest-path fuzz/Cargo.toml
    cargo clippy --locked --workspace --all-features --all-targets -- -D warnings
    RUSTDOCFLAGS="-D warnings" cargo doc --locked --workspace --all-features --no-deps
    # The examples bring the dev-dependency that spares GMP its own test suite.
    cargo clippy --locked --package eigenfield --features mpfr --lib --examples -- -D warnings
    for feature in "" tasks nalgebra ndarray faer serde; do
        cargo clippy --locked --package eigenfield --features "$feature" -- -D warnings
    done
    cargo clippy --locked --package eigenfield-cli --no-default-features -- -D warnings
    minimum=$(sed -n 's/^rust-version = "\(.*\)"/\1/p' Cargo.toml)
    if toolchain=$(rustup toolchain list 2>/dev/null | grep -o -m1 "^${minimum}[^ ]*"); then
        cargo "+$toolchain" check --locked --workspace --all-features
    else
        echo "x: only clippy has checked the minimum Rust version; 'rustup toolchain install $minimum' adds a build" >&2
    fi
    target/python-lint/bin/ruff check
    target/python-lint/bin/ruff format --check
    target/python-lint/bin/mypy
    ;;
bench)
    build_tools
    python_tools bench
    eigen_peer
    cd "$root"
    if [ $# = 0 ] || [[ " $* " = *" python "* ]]; then
        wheel
        target/python-bench/bin/pip install --quiet --force-reinstall --no-deps target/wheels/*.whl
    fi
    exec cargo run --release --manifest-path benches/Cargo.toml -- "$@"
    ;;
cross)
    cd "$root"
    if [ "${1:-}" = check ]; then
        cross_toolchain "$wasm" "$arm"
        cross_check "$wasm" "$arm"
        exit
    fi
    cross_toolchain "$wasm" "$i686" "$arm"
    cross_check "$wasm" "$i686"
    build_tools
    command -v qemu-aarch64 >/dev/null || install qemu-user
    command -v aarch64-linux-gnu-gcc >/dev/null || install gcc-aarch64-linux-gnu libc6-dev-arm64-cross
    export CARGO_TARGET_AARCH64_UNKNOWN_LINUX_GNU_LINKER=aarch64-linux-gnu-gcc
    export CARGO_TARGET_AARCH64_UNKNOWN_LINUX_GNU_RUNNER="qemu-aarch64 -L /usr/aarch64-linux-gnu"
    # GMP's build looks for its tools under other names than Debian's.
    export CC=aarch64-linux-gnu-gcc AR=aarch64-linux-gnu-ar NM=aarch64-linux-gnu-nm
    # The commands and the tests themselves are not optimised either: that would take longer than running them.
    tests=(cargo test "${cross_options[@]}" --target "$arm" --package eigenfield-core --package eigenfield-tests
        --features gmp-mpfr-sys/force-cross --config profile.dev.package.eigenfield-tasks.opt-level=0
        --config profile.dev.package.eigenfield-tests.opt-level=0)
    # Emulated, the plain reference for the product at 25,000 bits would take longer than all other tests together.
    exec "${tests[@]}" --lib --test suite -- kernels:: solvers:: refinement:: linear_systems:: proofs:: --skip very_long_numbers
    ;;
fuzz)
    command -v cargo-fuzz >/dev/null || { echo "x: installing cargo-fuzz" >&2 && cargo install cargo-fuzz; }
    cd "$root"
    mkdir -p fuzz/corpus/read
    exec cargo +nightly fuzz run --sanitizer none read fuzz/corpus/read fuzz/seeds -- -max_len=400 -timeout=10 -max_total_time="${1:-60}"
    ;;
*)
    cat >&2 <<USAGE
usage: ./x run ARGUMENTS…   build the command line and run it
       ./x test             run every test, in Rust and in Python
       ./x python           build the wheel of the Python package
       ./x lint             formatting, clippy, docs, each feature alone, ruff and mypy
       ./x bench [GROUP…]   time eigenfield beside its peers, installing them first
       ./x cross [check]    check wasm32 and i686, and run tests for aarch64 under qemu; or only check wasm32 and aarch64
       ./x fuzz [SECONDS]   fuzz the parsers; needs a nightly toolchain
USAGE
    [ "$command" = help ]
    ;;
esac
