#!/bin/bash
# Logging in and out, with JavaScript and without.
. "${0%/*}/site.sh"

passwords olga ben
browse
