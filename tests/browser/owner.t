#!/bin/bash
# An owner shares, and a link's recipient reads.
. "${0%/*}/site.sh"

passwords olga ben
browse
