#!/bin/bash
# The PHP helper and the sample application, on a server with three workers.
# variants: event prefork
. "${0%/*}/../lib/test.sh"
. "${0%/*}/../lib/example.sh"

policy <"$ROOT/scripts/demo/samples/policy.acl"
{
    echo 'grant viewer /probe.php to anyone'
    echo 'grant viewer /many to user:bob'
    echo 'grant viewer "/odd/50%25 é" to user:bob'
    seq -f 'resource /many/%g/part' 1200
} | policy probe
passwords alice bob carol

samples_site
cp "$ROOT/tests/api/probe.php" "$SAMPLES/public/"
server_php
server_conf <"$SAMPLES/httpd.conf"
server_conf <<END
SetEnv SAMPLES $SAMPLES
SetEnv SAMPLES_DATA $SAMPLES_DATA
StartServers 1
MaxRequestWorkers 3
<IfModule !mpm_prefork_module>
    ThreadsPerChild 3
</IfModule>
END
server_start
login alice bob carol

# The application
expect 401 GET /samples
expect 200 as=bob GET /samples
body_has 'North shore'
body_lacks Orchard
body_lacks data-acl-share
body_lacks 'Add a sample'
expect 200 as=alice GET /
body_has '<script src="/_acl/share.js"'
body_has 'data-acl-share="/samples/1"'
body_has Orchard
body_lacks 'data-acl-share="/samples/2"'

expect 403 as=bob POST /samples -d title=Mine -d project=lakes
expect 403 as=carol POST /samples -d title=Mine -d project=lakes
expect 303 as=alice POST /samples --data-urlencode 'title=<b>Reed bed' -d project=lakes
header_is Location /samples/3
expect 200 as=alice GET /samples/3
body_has '&lt;b&gt;Reed bed'
body_has 'data-acl-share="/samples/3"'
expect 200 as=bob GET /samples/3
body_lacks Save
expect 403 as=bob POST /samples/3 -d title=Changed
expect 403 as=carol GET /samples/3
expect 201 as=alice POST /_acl/api/v1/grants --json '{"resource":"/samples/3","subject":"user:carol","role":"member"}'
expect 403 as=carol POST /samples/3 -d title=Changed
body_has 'may not change'
expect 303 as=alice POST /samples/3 -d title=Reeds
expect 200 as=carol GET /samples
body_has Reeds

expect 201 as=alice POST /_acl/api/v1/links --json '{"resource":"/samples/3"}'
url=$(json .url)
expect 303 as=guest GET "${url#"$URL"}"
expect 200 as=guest GET "$(header Location)"
body_has Reeds
body_lacks Save

# probe USER METHOD ARGUMENTS [SERVER-VARIABLES]
probe() {
    request "as=$1" GET /probe.php --get -d "call=$2" --data-urlencode "arguments=$3" --data-urlencode "server=${4:-[]}"
    REQUEST="$*"
}

probe nobody can '["view","/samples/1"]'
body_is false
probe bob ids '["view","/many/"]'
json_is '[length, .[0], .[-1]]' '[1200,"1","999"]'
probe bob ids '["view","/odd"]'
json_is . '["50% é"]'
probe bob filter '["view","/odd",["50% é","50%25 é",7]]'
json_is . '["50% é"]'
probe bob filter '["view","/samples",["1/x"]]'
body_has 'one segment'
probe bob register '["/samples/9","sample",["/projects/lakes"]]'
like "$BODY" '^403 ' 'a viewer registers nothing'
probe alice register '["/samples/2","sample",["/projects/lakes"]]'
like "$BODY" '^409 ' 'a row cannot be claimed again'
probe alice register '{"path":"/samples/9","type":"sample","parents":["/projects/soils"],"owner":"user:bob"}'
exits 0 aclctl check share /samples/9 user=bob
exits 1 aclctl check share /samples/9 user=alice

# The id of a deleted row can be used again, without the old row's shares.
probe bob unregister '["/samples/3"]'
like "$BODY" '^403 ' 'a viewer unregisters nothing'
exits 0 aclctl check view /samples/3 user=carol
probe alice unregister '["/samples/3"]'
body_is null
probe alice register '["/samples/3","sample",["/projects/lakes"]]'
body_is null
expect 200 as=alice GET /samples/3
expect 403 as=carol GET /samples/3
expect 401 as=guest GET /samples/3

# A failure is an exception that names its cause.
question='["view","/samples/1"]'
probe bob can "$question" '{"ACL_TICKET":"forged"}'
like "$BODY" '^401 .*ticket' 'a forged ticket'
probe bob can "$question" '{"ACL_TICKET":""}'
body_has 'AclTicket On'
probe bob can "$question" "{\"ACLCTL\":\"$WORK/missing\"}"
like "$BODY" '^500 .*missing' 'a missing aclctl'
probe bob can "$question" "{\"ACL_STORE\":\"$WORK/missing.db\"}"
like "$BODY" '^500 .*missing.db' 'a missing store'

# httpd answers by itself, so PHP needs neither the store nor aclctl.
probe bob can "$question" '{"ACL_STORE":"","ACLCTL":"/bin/false"}'
body_is true
probe bob ids '["view","/many"]' '{"ACLCTL":"/bin/false"}'
json_is length 1200

# A socket that has gone, or that does not know the secret, is not believed: aclctl answers.
process_start impostor "$WORK/impostor.log" socat "ABSTRACT-LISTEN:$WORK,fork" "SYSTEM:echo wrong; cat >>$WORK/overheard"
process_wait impostor grep -q "@$WORK" /proc/net/unix
for name in "$WORK" "$WORK/gone"; do
    probe bob can "$question" "{\"ACL_API\":\"$name ours theirs\"}"
    body_is true
done
log_has '^ours ' "$WORK/overheard"
log_lacks acla_ "$WORK/overheard"

# Nor does httpd talk to a client without the secret.
probe bob variable '["ACL_API"]'
read -r name ours theirs < <(json .)
is "$(socat -t 60 - "ABSTRACT-CONNECT:$name" <<<"$ours")" "$theirs" 'the socket answers the secret'
is "$(socat -t 60 - "ABSTRACT-CONNECT:$name" <<<"$theirs")" '' 'and nothing else'

# The rights on the request's own resource come with it.
probe bob variable '["ACL_RIGHTS"]'
json_is . view
policy rights <<<$'grant owner /probe.php to user:bob\ndeny delete /probe.php to user:bob\nallow approve if edit'
probe bob variable '["ACL_RIGHTS"]'
json_is . approve,create,edit,execute,publish,share,view
probe bob canHere '["edit"]'
body_is true
probe carol canHere '["edit"]'
body_is false

# Through a socket of the operator's, PHP needs neither the store nor aclctl.
socket="{\"ACL_SOCKET\":\"$WORK/api.sock\",\"ACL_STORE\":\"\",\"ACLCTL\":\"$WORK/missing\"}"
probe bob can "$question" "$socket"
like "$BODY" '^500 .*cannot connect' 'a missing socket'
process_start socket "$WORK/socket.log" socat "UNIX-LISTEN:$WORK/api.sock,fork,mode=666" "EXEC:$ACLCTL api"
process_wait socket test -S "$WORK/api.sock"
probe bob ids '["view","/many"]' "$socket"
json_is length 1200
probe bob can '["edit","/samples/1"]' "$socket"
body_is false

# All three workers are inside PHP before any of them asks. They enter one by one, since php-fpm may start only one
# child for a burst of connections.
clients=()
for client in 1 2 3; do
    curl --silent --noproxy '*' --max-time 120 -b "$WORK/bob.jar" --get -d crowd=3 -d call=can \
        --data-urlencode "arguments=$question" "$URL/probe.php" >"$WORK/answer.$client" &
    clients+=($!)
    wait_for grep -Eqs "^.{$client}" "$SAMPLES_DATA/arrivals"
done
wait "${clients[@]}" || true
is "$(cat "$WORK"/answer.*)" truetruetrue 'the helper answers while every worker is busy'

done_testing
