#!/usr/bin/env bash
# Installs into new environments, from the wheel and from this repository's git URL, with no constraints
# file, and builds the example in an empty folder and a project of a user's own. It takes several minutes, so CI
# does not run it.
set -euo pipefail
root=$(cd "$(dirname "$0")/.." && pwd)
scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT
unset SANDBAR_DATA SANDBAR_WAREHOUSE

"$root/.venv/bin/python" -m build --outdir "$scratch/dist" "$root" > /dev/null
for source in "$scratch"/dist/*.whl "git+file://$root"; do
    rm -rf "$scratch/env" "$scratch/work"
    mkdir "$scratch/work"
    "${PYTHON:-python3}" -m venv "$scratch/env"
    "$scratch/env/bin/pip" install --quiet "$source"
    touch "$scratch/installed"
    (cd "$scratch/work" && "$scratch/env/bin/sandbar" build) | tee "$scratch/log"
    grep -q "8 of 8 indices fitted" "$scratch/log"
    (cd "$scratch/work" && "$scratch/env/bin/sandbar" init mine --project)
    cp -r "$root/example/data/coastspan_ne" "$scratch/work/mine/data"
    echo "select count(*) as n from {{ ref('indices_current') }}" > "$scratch/work/mine/models/counted.sql"
    (cd "$scratch/work/mine" && "$scratch/env/bin/dbt" build --quiet)
    if find "$scratch/env" -newer "$scratch/installed" -type f | grep .; then
        echo "The build wrote inside the environment." >&2
        exit 1
    fi
    echo "ok: $source"
done
