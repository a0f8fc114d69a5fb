# shellcheck shell=bash
# What the tests of policy files and imports share. They run in $WORK.

# shellcheck source=tests/lib/test.sh
. "${BASH_SOURCE[0]%/*}/../lib/test.sh"
cd "$WORK" || exit

# allows QUESTION..., denies QUESTION...: asks the current store.
allows() {
    exits 0 aclctl check "$@"
}

denies() {
    exits 1 aclctl check "$@"
}

# refused MESSAGE ARGUMENT...: aclctl fails with MESSAGE and changes nothing.
refused() {
    local before
    before=$(aclctl export)
    exits 2 aclctl "${@:2}"
    has "$ERR" "$1" "it says: $1"
    is "$(aclctl export)" "$before" "it changes nothing"
}

# exported [OPTION...]: the store's statements, without headings.
exported() {
    aclctl export "$@" | sed '/^#/d; /^$/d'
}

# out_json FILTER: a part of the last command's output.
out_json() {
    jq -c -r "$1" <<<"$OUT"
}

# resave HOW <TEXT: the text as another program would have saved it.
SAVINGS=(bom crlf cr utf16 utf16be-bare no-final-newline blank-lines)
resave() {
    case $1 in
    bom) printf '\xef\xbb\xbf' && cat ;;
    crlf) sed 's/$/\r/' ;;
    cr) tr '\n' '\r' ;;
    utf16) sed 's/$/\r/' | iconv -f UTF-8 -t UTF-16 ;;
    utf16be-bare) iconv -f UTF-8 -t UTF-16BE ;;
    no-final-newline) head -c -1 ;;
    blank-lines) sed 's/^/\n  \n/' ;;
    esac
}

# same_when_resaved FILE ARGUMENT...: after `aclctl ARGUMENT... FILE`, the same
# command finds nothing to change in the file however it is saved.
same_when_resaved() {
    local how
    mkdir -p resaved
    for how in "${SAVINGS[@]}"; do
        resave "$how" <"$1" >"resaved/$1"
        run aclctl "${@:2}" "resaved/$1" --dry-run
        has "$OUT$ERR" ': no change' "$1 reads the same as $how"
    done
}
