#!/bin/bash
# Analyses a LAMMPS run while it runs, with no dump on disk. Arguments are passed on to LAMMPS.
set -euo pipefail
folder=$(mktemp -d)
trap 'rm -r "$folder"' EXIT
mkfifo "$folder/dump"

lmp -in "$(dirname "$0")/argon.in" -var fifo "$folder/dump" -log none -screen none "$@" &

# Watch it meanwhile in the dashboard, or with GET /v1/jobs.
curl --silent --show-error --fail-with-body -T - \
    "${TRAJD_SERVER:-localhost:8080}/v1/lindemann?store=false&window=20" <"$folder/dump"
wait $!
