#!/bin/sh
# Installs the committed qieci in each of the four ways, outside the checkout, and runs the main job with each.
# It makes four release builds, so .ci/run leaves it out. Run it before a release.
set -eu
repository=$(cd "$(dirname "$0")/.." && pwd)
folder=$(mktemp -d)
trap 'rm -rf "$folder"' EXIT
cd "$folder"
# The builds share their dependencies, and nothing else.
export CARGO_TARGET_DIR="$folder/target"
expected="南京市 长江 大桥"

check_command() {
    test "$(echo 南京市长江大桥 | "$1/bin/qieci" cut)" = "$expected"
    echo "$1: ok"
}

check_python() {
    python3 -m venv "$1"
    "$1/bin/pip" install --quiet --disable-pip-version-check "$2"
    test "$("$1/bin/python" -c 'import qieci; print(*qieci.cut("南京市长江大桥"))')" = "$expected"
    check_command "$1"
}

cargo install --quiet --git "file://$repository" --root cargo-git
check_command cargo-git

git clone --quiet "$repository" clone
cargo package --quiet --no-verify --manifest-path clone/Cargo.toml
tar -xzf target/package/qieci-*.crate
cargo install --quiet --path qieci-* --root cargo-package
check_command cargo-package

python3 -m venv tools
tools/bin/pip wheel --quiet --disable-pip-version-check --wheel-dir wheels ./clone
check_python pip-wheel wheels/qieci-*.whl
check_python pip-git "git+file://$repository"
