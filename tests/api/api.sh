# shellcheck shell=bash
# Calls of the JSON API, recorded so that they can be held against its description.
. "${0%/*}/../lib/test.sh"

API=/_acl/api/v1

# api STATUS WHO METHOD PATH [JSON [CURL-OPTION...]]
# WHO is a user who has logged in, a token, or - for a visitor.
api() {
    local who=() options=("${@:6}")
    case $2 in
    -) ;;
    acl?_*) options+=(--header "Authorization: Bearer $2") ;;
    *) who=("as=$2") ;;
    esac
    [[ -z ${5:-} ]] || options+=(--json "$5")
    request "${who[@]}" "$3" "$API$4" "${options[@]}"
    REQUEST="${2:0:5} $3 $4 ${5:-}"
    REQUEST=${REQUEST:0:120}
    status_is "$1"
    printf '%s\0' "$3" "${4%%\?*}" "$STATUS" "$HEADERS" "$BODY" >>"$WORK/exchanges"
}

# refused STATUS CODE WHO METHOD PATH [JSON [CURL-OPTION...]]
refused() {
    api "$1" "${@:3}"
    body_has "\"code\":\"$2\""
}

# answers_conform [--complete]: validates every answer so far against the description that the server serves.
answers_conform() {
    request GET "$API/openapi.json"
    exits 0 php "$ROOT/tests/api/conform.php" "$WORK/body" "$WORK/exchanges" "$@"
    is "$OUT$ERR" '' 'every answer is as the description says'
}
