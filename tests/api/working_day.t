#!/bin/bash
# A working day in each model's example, from a new entry to the end of an access.
. "${0%/*}/api.sh"
. "$ROOT/tests/lib/example.sh"

# start MODEL USER...: serves the example, in front of a script that answers with its visitor's ticket.
start() {
    example_store "$1"
    policy staff
    passwords "${@:2}"
    app=$(aclctl token create "$1" --application 2>/dev/null)
    example_conf "$1" | server_conf site
    server_restart
    login "${@:2}"
}

# submit STATUS USER URL BODY JSON: the user posts BODY, and the application registers JSON.
submit() {
    expect 200 "as=$2" POST "$3" --json "$4"
    api "$1" "$app" POST /resources "$5" -H "Visitor-Ticket: $BODY"
}

# grant STATUS USER ROLE PATH RECIPIENT [MORE-JSON]: sets $id.
grant() {
    api "$1" "$2" POST /grants "{\"role\":\"$3\",\"resource\":\"$4\",\"subject\":\"user:$5\"${6:-}}"
    id=$(json .id)
}

server_set GATE ungated
server_modules proxy proxy_http
# shellcheck disable=SC2016 # The variable is PHP's.
echo '<?php echo $_SERVER["HTTP_X_ACL_TICKET"] ?? "";' >"$WORK/backend.php"
MODEL_BACKEND=127.0.0.1:$(free_port)
process_start backend "$WORK/backend.log" php -S "$MODEL_BACKEND" "$WORK/backend.php"
process_wait backend grep -qs started "$WORK/backend.log"

note MOLGENIS
start molgenis anna ben <<'END'
user anna
user ben
END
submit 201 anna /api/data/Study '{}' '{"path":"/tables/Study/new1"}'
submit 201 anna /api/data/Sample '{"study":"new1"}' '{"path":"/tables/Sample/n1","links":["/tables/Study/new1"]}'
expect 403 as=ben GET /api/data/Sample/n1
expect 403 as=ben POST /api/data/Sample --json '{"study":"new1"}'
submit 201 ben /api/data/Study '{}' '{"path":"/tables/Study/new2"}'
submit 404 ben /api/data/Sample '{"study":"new2"}' '{"path":"/tables/Sample/n2","links":["/tables/Study/new1"]}'
grant 201 anna viewer /tables/Study/new1 ben
expect 200 as=ben GET /api/data/Sample/n1
submit 403 ben /api/data/Sample '{"study":"new2"}' '{"path":"/tables/Sample/n2","links":["/tables/Study/new1"]}'
api 200 anna PATCH "/grant?id=$id" '{"role":"editor"}'
id=$(json .id)
submit 201 ben /api/data/Sample '{"study":"new1"}' '{"path":"/tables/Sample/n2","links":["/tables/Study/new1"]}'
api 204 anna DELETE "/grant?id=$id"
expect 403 as=ben GET /api/data/Sample/n1
expect 401 GET /api/data/Sample/n1
api 201 anna POST /grants '{"role":"viewer","resource":"/tables/Study/new1","subject":"anyone"}'
expect 200 GET /api/data/Sample/n1

note SMaHT
own='{"submission_centers":["own"]}'
start smaht dac sub reader <<'END'
user dac
user sub
user reader
grant admin / to user:dac
grant affiliate /consortia/c to user:sub user:reader
resource /centres/other
END
expect 403 as=sub POST /files/ --json "$own"
grant 201 dac affiliate /centres/own sub
submit 404 sub /files/ "$own" '{"path":"/files/new","links":["/centres/own","/centres/other"]}'
submit 201 sub /files/ "$own" '{"path":"/files/new","links":["/centres/own","/consortia/c"]}'
expect 200 as=sub PATCH /files/new/ --json '{}'
expect 403 as=reader GET /files/new/
api 403 sub PATCH '/resource?path=/files/new' '{"status":"released"}'
api 204 dac PATCH '/resource?path=/files/new' '{"status":"released"}'
expect 200 as=reader GET /files/new/
expect 403 as=sub PATCH /files/new/ --json '{}'
expect 401 GET /files/new/
api 204 dac PATCH '/resource?path=/files/new' '{"status":"public"}'
expect 200 GET /files/new/
api 204 dac DELETE "/grant?id=$id"
expect 403 as=sub POST /files/ --json "$own"

note Cohort360
start cohort360 top referent doctor editor <<'END'
role user-editor manage_users@global read_users@global
user top
user referent
user doctor
user editor
user csri
resource /cohorts/9 type=cohort part-of=/perimeters/north
grant global-admin /perimeters to user:top
grant user-editor /perimeters to user:editor
grant csri-admin /perimeters to user:csri
END
api 201 top POST /users '{"user":"intern"}'
api 403 editor POST /users '{"user":"another"}'
api 204 editor PATCH '/user?user=intern' '{"name":"An Intern"}'
api 204 top PATCH '/user?user=csri' '{"name":"Another Manager"}'
api 403 editor PATCH '/user?user=csri' '{"name":"Not Hers"}'
api 403 editor PATCH '/user?user=top' '{"name":"Not Hers"}'
grant 201 top gh-referent /perimeters/north referent
grant 403 top physician /perimeters/north doctor
grant 403 referent physician /perimeters/north referent
grant 201 referent physician /perimeters/north doctor ',"start":"2095-06-01"'
json_is .end 2096-06-01T00:00:00Z
grant 201 referent physician /perimeters/north doctor
expect 200 as=doctor GET /cohort/cohorts/9/
expect 403 as=referent GET /cohort/cohorts/9/
api 204 referent DELETE "/grant?id=$id"
expect 403 as=doctor GET /cohort/cohorts/9/
api 200 referent GET "/grant?id=$id"
json_is .state ended

done_testing
