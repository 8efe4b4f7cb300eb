#!/bin/sh
# Checks the systemd unit and the pipelines that the deployments run: sh deploy/check.sh PATH-TO-QIECI
set -eu
qieci=$(realpath "$1")
cd "$(dirname "$0")"
folder=$(mktemp -d)
trap 'rm -r "$folder"' EXIT

sed "s|/usr/local/bin/qieci|$qieci|" systemd/qieci.service >"$folder/qieci.service"
# It exits with 0 after mere warnings, so any line about the unit counts as a failure.
systemd-analyze verify "$folder/qieci.service" >"$folder/report" 2>&1 || { cat "$folder/report"; exit 1; }
if grep qieci.service "$folder/report"; then exit 1; fi

OUT="$folder" METRICS=0.0.0.0:7315 LOGS='/var/log/app/*.log' "$qieci" check ../pipelines/log-follow.toml ../pipelines/nats.toml
