#!/bin/sh
# Written by valpd 0.1.0, whose own code is under MIT OR Apache-2.0.
# usage: nextpnr.sh PLACER COMMAND...
# Runs nextpnr. The static placer may never converge; the heap placer then takes over.
placer=$1
shift
rm -f 'out/nextpnr.log'
"$@" --placer "$placer" &
tool=$!
trap 'kill "$tool"; exit 130' INT TERM
while [ "$placer" = static ] && kill -0 "$tool" 2>/dev/null; do
  if grep -qs 'iter=3000 steplen' 'out/nextpnr.log'; then
    kill "$tool"
    wait "$tool"
    echo "the static placer does not converge: starting again with the heap placer" >&2
    exec "$@" --placer heap
  fi
  sleep 1
done
wait "$tool"
