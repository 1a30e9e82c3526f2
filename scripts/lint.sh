#!/bin/bash
# Usage: lint.sh STRICT_BUILD_FOLDER C_FILE... -- COMPILER_FLAG...
set -euo pipefail
build=$1
shift
files=()
while [ "$1" != -- ]; do
    # These are for another processor.
    [[ $1 == tests/extra/cortex_m4_start.c || $1 == tests/extra/cortex_m4_pilot.c ]] || files+=("$1")
    shift
done

echo "Layering"
check_includes() {
    if grep -rnE '#include "[a-z]+/' "$1" | grep -vE "#include \"($1$2)/"; then
        echo "$1/ may not include the headers above" >&2
        exit 1
    fi
}
check_includes runtime ''
check_includes core '|runtime'
check_includes logs '|core'
check_includes calibrate '|logs|core'
check_includes miqp '|logs|core|runtime'
check_includes sim '|miqp|logs|core|runtime'
check_includes learn '|sim|miqp|logs|core|runtime'
check_includes pipeline '|calibrate|learn|sim|miqp|logs|core|runtime'
check_includes api '|include|calibrate|learn|logs|miqp|core|runtime'
if nm -u "$build/liblaneforge.a" | grep -wE 'stdout|stderr|printf|puts|exit|_exit'; then
    echo "only cli/ may print or exit" >&2
    exit 1
fi
if nm -g --defined-only "$build/liblaneforge.a" | grep -E ' [A-Z] ' | grep -vE ' (lf_|\.gomp_)'; then
    echo "the library's symbols must start with lf_" >&2
    exit 1
fi

echo "Scripts"
shellcheck .ci/run scripts/*.sh packaging/*.sh packaging/*.bash tests/fuzz/*.sh tests/programs/*/*.sh
/usr/bin/python3 -m flake8 python bench models packaging scripts tests
/usr/bin/python3 -m mypy python/laneforge bench models packaging scripts

echo "MISRA"
mkdir -p "$build/cppcheck"
findings=$(cppcheck --addon=misra --std=c99 --quiet -I. --cppcheck-build-dir="$build/cppcheck" \
    --suppressions-list=runtime/misra-deviations.txt --template='{file}:{line}: {id}' runtime 2>&1)
if [ -n "$findings" ]; then
    printf '%s\nMend these, or give the reason in runtime/misra-deviations.txt.\n' "$findings" >&2
    exit 1
fi

echo "clang-tidy"
"$build/laneforge" export models/default -o "$build/planner.h" --quiet
"$build/laneforge" export --guard-only -o "$build/guard.h" --quiet
# The analyser's default depth is too slow for CI.
printf '%s\n' "${files[@]}" |
    xargs -P "$(nproc)" -I {} clang-tidy --quiet {} "$@" -Iinclude -isystem "$build" \
        -Xclang -analyzer-config -Xclang max-nodes=15000 2>&1 |
    { grep -v 'warnings\? generated' || true; }
