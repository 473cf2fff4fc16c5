#!/bin/sh
# usage: nextpnr.sh PLACER COMMAND...
# Runs nextpnr. The static placer may never converge; the heap placer then takes over.
placer=$1
shift
rm -f '@{log}'
"$@" --placer "$placer" &
tool=$!
trap 'kill "$tool"; exit 130' INT TERM
while [ "$placer" = static ] && kill -0 "$tool" 2>/dev/null; do
  if grep -qs '@{stuck}' '@{log}'; then
    kill "$tool"
    wait "$tool"
    echo "the static placer does not converge: starting again with the heap placer" >&2
    exec "$@" --placer heap
  fi
  sleep 1
done
wait "$tool"
