# Sourced by the other scripts. `prepare [uv sync options]` makes .venv from uv.lock, fetching uv if it is missing.
root=$(cd "$(dirname "$0")/.." && pwd)
bin="$root/.venv/bin"

prepare() {
    if ! python3 -c 'import sys; sys.exit(sys.version_info < (3, 11))'; then
        echo "Firelet needs python3 to be 3.11 or later." >&2
        exit 1
    fi
    uv=$(command -v uv || echo "$root/.tools/bin/uv")
    if [ ! -x "$uv" ]; then
        echo "Fetching uv into .tools" >&2
        if python3 -m venv "$root/.tools" >/dev/null 2>&1; then
            "$root/.tools/bin/python" -m pip install --quiet uv
        else # Debian's python3 has no venv module of its own
            rm -rf "$root/.tools"
            python3 -m pip install --quiet --target "$root/.tools" uv
        fi
    fi
    [ -x "$bin/python" ] || set -- --python python3 "$@"
    VIRTUAL_ENV= UV_PROJECT_ENVIRONMENT="$root/.venv" "$uv" sync --quiet --frozen --inexact --extra gis --compile-bytecode --project "$root" "$@"
    export UV="$uv"
}
