# shellcheck shell=bash
# Requests to the current server, and assertions on the last response.

PASSWORD='plinth-oboe-Quasar-71-marmot'

# A server that answers before it has read the body resets the HTTP/2 stream, and
# now and then curl 7.88 drops the answer for that (exit code 92), with or without
# mod_acl. Only then is a request sent again.
request_send() {
    local code
    for _ in 1 2 3 4 5; do
        code=0
        : >"$WORK/body"
        : >"$WORK/headers"
        STATUS=$(curl "$@" --output "$WORK/body" --dump-header "$WORK/headers" \
            --write-out '%{http_code}') || code=$?
        [[ $code == 92 && $STATUS == 000 ]] || break
    done
}

# request [as=JAR] [basic=USER[:PASSWORD]] [from=ADDRESS] METHOD PATH [CURL-OPTION...]
# Sends PATH byte for byte and follows no redirect. Sets STATUS (000 if there was
# no answer), HEADERS and BODY; the exact body is in the file $WORK/body.
request() {
    local options=(--disable --silent --show-error --path-as-is --globoff
        --noproxy '*' --max-time 120)
    REQUEST=$*
    while [[ $1 == *=* ]]; do
        case $1 in
        as=*) options+=(-b "$WORK/${1#*=}.jar" -c "$WORK/${1#*=}.jar") ;;
        basic=*:*) options+=(--user "${1#*=}") ;;
        basic=*) options+=(--user "${1#*=}:$PASSWORD") ;;
        from=*) options+=(--interface "${1#*=}") ;;
        *) die "request: unknown option '$1'" ;;
        esac
        shift
    done
    if [[ $1 == HEAD ]]; then options+=(--head); else options+=(--request "$1"); fi
    [[ $SCHEME == http ]] || options+=(--cacert "$WORK/tls.crt")
    REQUEST=${REQUEST//"$URL"/}
    REQUEST=${REQUEST:0:160}
    request_send "${options[@]}" "${@:3}" "$URL$2"
    [[ $1 != HEAD ]] || : >"$WORK/body"
    HEADERS=$(<"$WORK/headers")
    HEADERS=${HEADERS//$'\r'/}
    { BODY=$(<"$WORK/body"); } 2>/dev/null # Quiet about NUL bytes.
}

# expect STATUS REQUEST...: sends a request and checks its status.
expect() {
    request "${@:2}"
    status_is "$1"
}

status_is() {
    if [[ $STATUS == "$1" ]]; then
        pass "$REQUEST: $1"
    else
        fail "$REQUEST: $1" "got: $STATUS" "${BODY:0:400}" "$(tail -n 3 "$ERROR_LOG")"
    fi
}

# header NAME: prints the response header's values, one a line.
header() {
    local name value
    while IFS=': ' read -r name value; do
        [[ ${name,,} != "${1,,}" ]] || printf '%s\n' "$value"
    done <<<"$HEADERS"
}

# json FILTER: prints a part of the body, as jq selects it.
json() {
    jq --raw-output --compact-output "$@" "$WORK/body"
}

body_is() { is "$BODY" "$1" "$REQUEST: body is '$1'"; }
body_has() { has "$BODY" "$1" "$REQUEST: body has '$1'"; }
body_lacks() { lacks "$BODY" "$1" "$REQUEST: body lacks '$1'"; }
header_is() { is "$(header "$1")" "$2" "$REQUEST: $1 is '$2'"; }
header_has() { has "$(header "$1")" "$2" "$REQUEST: $1 has '$2'"; }
header_lacks() { lacks "$(header "$1")" "$2" "$REQUEST: $1 lacks '$2'"; }
json_is() { is "$(json "$1")" "$2" "$REQUEST: $1 is '$2'"; }

# log_has PATTERN [FILE]: waits for a line in the error log, or in FILE. httpd
# writes its access log after it has answered.
log_has() {
    ok "the log has /$1/" wait_for grep -Eq -- "$1" "${2:-$ERROR_LOG}"
}

log_lacks() {
    not_ok "the log lacks /$1/" grep -Eq -- "$1" "${2:-$ERROR_LOG}"
}

# passwords USER...: gives accounts the password that login and basic= use.
passwords() {
    local user
    for user; do
        set_password "$user" "$PASSWORD"
    done
}

# login USER...: logs in, for requests with as=USER.
login() {
    local user
    for user; do
        request "as=$user" POST /_acl/login --data-urlencode "user=$user" \
            --data-urlencode "password=$PASSWORD"
        [[ $STATUS == 303 ]] || die "the login of $user answered $STATUS"
    done
}
