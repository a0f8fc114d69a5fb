#!/bin/bash
# An admin walks through the whole console.
. "${0%/*}/site.sh"

passwords ada ben
browse
