#!/bin/bash
# The checks that the build and `make lint` make of the machine and the source.
. "${0%/*}/../lib/test.sh"

unset MAKEFLAGS MAKELEVEL

exits 0 make -s -C "$ROOT" check-versions
for minimum in HTTPD=2.40 SQLITE=3.400 LIBPQ=100; do
    exits 2 make -s -C "$ROOT" "BUILD=$WORK/build" "MINIMUM_$minimum"
    like "$ERR" "needs [A-Za-z]+ ${minimum#*=} or later, and found [0-9]" "it names $minimum"
done

mkdir -p "$WORK"/source/{low,left,httpd}

# layers EXIT FILE LINE: checks a source of that one line.
layers() {
    echo "$3" >"$WORK/source/$2"
    exits "$1" "$ROOT/scripts/check-layers" "$WORK/source" low left,httpd
    rm "$WORK/source/$2"
}

layers 0 left/a.c '#include "low/a.h"'
layers 1 low/a.c '#include "left/a.h"'
has "$ERR" 'low/a.c:1: low/ may not include from left/' 'an include that points upwards'
layers 1 left/a.c '#include "httpd/a.h"'
layers 0 httpd/a.c '#include <httpd.h>'
layers 1 low/a.h '#include <http_log.h>'

done_testing
