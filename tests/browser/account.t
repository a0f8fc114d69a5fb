#!/bin/bash
# The account page: password, colleagues, sessions, tokens, second factor.
. "${0%/*}/site.sh"

passwords olga ben
browse
