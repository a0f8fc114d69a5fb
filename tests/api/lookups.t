#!/bin/bash
# The API shows what is looked up, and says where a list is partial.
. "${0%/*}/api.sh"

db=$WORK/shop.db
sqlite3 "$db" <<END
CREATE TABLE orders (id, state, buyer, clerk);
INSERT INTO orders VALUES (1, 'public', 'ann', NULL), (2, 'draft', 'ann', 'bob');
CREATE TABLE people (login, hash);
INSERT INTO people VALUES ('ann', '$(printf %s "$PASSWORD" | md5sum | cut -c 1-32)');
END
policy <<END
user ada
grant admin / to user:ada
grant viewer /orders/2 to user:ada
status draft public
database app sqlite3 $db
lookup /orders/{id:int} in app "SELECT state AS status, 'owner' AS role, buyer AS user FROM orders WHERE id = {id}"
lookup /orders/{id:int} in app "SELECT 'editor' AS role, clerk AS user FROM orders WHERE id = {id}"
lookup user {name} in app "SELECT hash AS password FROM people WHERE login = {name}"
END
passwords ada
server_conf <<<'AclConsole On'
server_start
login ada ann

api 200 ann POST /check '{"checks": [{"action": "edit", "path": "/orders/2"}, {"action": "edit", "path": "/orders/3"}]}'
json_is '.allowed | tostring' '[true,false]'
api 200 ann GET '/list?action=edit&path=/orders'
json_is .partial true
api 200 ada GET '/resources?parent=/orders'
json_is .partial true
api 200 ada GET /users
json_is .partial true
api 200 ada GET '/user?user=ann'
json_is .has_password true
api 200 ada GET '/resource?path=/orders/1'
json_is '[.status, .registered] | tostring' '["public",true]'

# The grants on a resource come whole, also one to a page.
grants='' after=''
while :; do
    api 200 ada GET "/grants?resource=/orders/2&limit=1${after:+&after=$after}"
    grants+=$(json '.items[] | "\(.role) \(.subject) \(.may_change);"')
    after=$(json '.next // ""')
    [[ $after ]] || break
done
is "$grants" 'viewer user:ada true;owner user:ann false;editor user:bob false;admin user:ada true;' 'stored and looked up'
api 200 ada GET '/grants?subject=user:ann'
json_is .partial true

# A looked-up owner may share, as a stored one may.
api 201 ann POST /grants '{"role": "viewer", "resource": "/orders/1", "subject": "user:cy"}'
exits 0 aclctl check view /orders/1 user=cy

policy listing <<'END'
lookup list /orders/{id:int} in app "SELECT id FROM orders"
lookup list user {name} in app "SELECT login AS name FROM people"
END
api 200 ada GET '/resources?parent=/orders'
json_is '[.items[].path, .partial] | tostring' '["/orders/1","/orders/2",null]'
api 200 ada GET /users
json_is '[.items[].user, .partial] | tostring' '["ada","ann",null]'

# A looked-up account can have a token and a second factor, and loses both with its row.
token=$(aclctl token create work --user ann 2>/dev/null)
api 200 "$token" GET /me
refused 409 conflict ann PUT /account/password "{\"old_password\":\"$PASSWORD\",\"new_password\":\"quartz lantern meadow\"}"
api 200 ann POST /account/factor
secret=$(json .secret)
api 200 ann PUT /account/factor "{\"secret\":\"$secret\",\"code\":\"$(oathtool --totp -b "$secret")\"}"
api 200 ann GET /me
json_is .mfa true
exits 0 aclctl verify
token=$(aclctl token create more --user ann 2>/dev/null)
api 200 "$token" GET /me
sqlite3 "$db" 'DELETE FROM people'
api 401 "$token" GET /me

# Not even an admin writes these lines.
change=$(aclctl log --json | jq '.[0].change')
policy listing </dev/null
exits 2 aclctl --as ada undo $((change + 1))
exits 2 aclctl --as ada apply "$WORK/site.acl"

mv "$db" "$db.away"
expect 503 as=ada GET "$API/resource?path=/orders/1"
body_lacks "$db"

answers_conform
done_testing
