#!/bin/sh
# What run.sh does inside the fresh system.
set -eu
cd /orbemu
jobs=$(nproc)

# A fresh system has no display, so the socket shows that LCDproc paints.
make -j"$jobs" deps run RUN_OPTIONS="--view none --control /tmp/control" &
running=$!
until [ -S /tmp/control ]; do
    kill -0 "$running"
    sleep 1
done
build/orbemu ctl /tmp/control 'expect text "LCDproc" within 1min'
for process in /proc/[0-9]*; do
    [ "$(stat -Lc %d:%i "$process/exe" 2>/dev/null)" != "$(stat -c %d:%i build/orbemu)" ] ||
        kill "${process#/proc/}"
done
wait "$running" || true # A run that a signal ends has that signal's status.

make -j"$jobs" deps test
