# shellcheck shell=bash
# For tests that follow a page of docs/how-to/. Source it after test.sh.

# how_to_block PAGE TEXT: prints the first indented block of the page that holds TEXT.
how_to_block() {
    awk -v text="$2" '
        /^    / || (/^$/ && block != "") { block = block substr($0, 5) "\n"; next }
        index(block, text) { exit }
        { block = "" }
        END { if (!index(block, text)) exit 1; printf "%s", block }
    ' "$ROOT/docs/how-to/$1.md" || die "docs/how-to/$1.md has no block with: $2"
}
