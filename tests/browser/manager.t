#!/bin/bash
# A local manager sees and changes only their perimeter.
. "${0%/*}/site.sh"

passwords mina ben
browse
