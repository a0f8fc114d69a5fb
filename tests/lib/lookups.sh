# shellcheck shell=bash
# What lookups must do in every kind of database. Source it after test.sh. The
# test defines `app_sql <SQL`, which runs SQL in the application's database.

# hash_of PASSWORD: a weak hash, which the gate would upgrade if it were its own.
hash_of() {
    printf %s "$1" | md5sum | cut -c 1-32
}

# shop_start DATABASE-WORDS: fills the database and starts a server on it.
shop_start() {
    app_sql <<SQL
CREATE TABLE orders (id INT PRIMARY KEY, state TEXT, shop VARCHAR(40), buyer VARCHAR(40));
INSERT INTO orders VALUES (1, 'public', 'north', 'ann'), (2, 'draft', 'north', 'ann'),
    (3, 'draft', 'south', NULL), (4, 'lost', 'north', 'ann'), (5, 'draft', '50% é', 'group:north');
CREATE TABLE people (login VARCHAR(40), hash VARCHAR(99), email TEXT, shut BOOLEAN);
INSERT INTO people VALUES ('ann', '$(hash_of "$PASSWORD")', 'ann@example.org', FALSE),
    ('Bob', '$(hash_of "$PASSWORD")', NULL, FALSE), ('cy', '$(hash_of "$PASSWORD")', NULL, FALSE);
CREATE TABLE members (login VARCHAR(40), team VARCHAR(40));
INSERT INTO members VALUES ('Bob', 'north');
CREATE TABLE friends (owner VARCHAR(40), friend VARCHAR(40));
CREATE TABLE notes (name VARCHAR(40), state TEXT);
INSERT INTO notes VALUES ('it''s', 'public'), ('plan', 'public');
SQL
    policy <<POLICY
database app $1
status draft public
group north
allow view status=public if anyone
grant viewer /open to anyone
grant editor /shops/north to group:north
grant viewer "/shops/50%25 é" to user:cy
lookup /orders/{id:int} in app "SELECT state AS status, '/shops/' || shop AS \"part-of\" FROM orders WHERE id = {id}"
lookup /orders/{id:int} in app "SELECT 'owner' AS role, buyer AS user FROM orders WHERE id = {id}"
lookup /notes/{name}.txt in app "SELECT state AS status FROM notes WHERE name = {name} AND state LIKE '%lic'"
lookup /cached/{name} in app "SELECT state AS status FROM notes WHERE name = {name}" cache=1h
lookup user {name} in app "SELECT hash AS password, email, shut AS locked FROM people WHERE lower(login) = {name}"
lookup user {name} in app "SELECT team AS \"group\" FROM members WHERE lower(login) = {name}"
lookup user {name} in app "SELECT owner AS \"colleague-of\", 'viewer' AS role FROM friends WHERE lower(friend) = {name}"
POLICY
    server_files /open/a.txt /orders/{1,2,3,4,5,6,002} /notes/{plan,"it's",other}.txt /cached/plan
    server_conf <<<$'<IfModule mpm_event_module>\nStartServers 1\nMinSpareThreads 1\nServerLimit 1\nMaxRequestWorkers 25\nThreadsPerChild 25\n</IfModule>'
    server_start
    login ann bob cy
}

# agree STATUS PATH [USER]: the server and `aclctl check` give the same answer.
agree() {
    expect "$1" ${3:+"as=$3"} GET "$2"
    exits $(($1 == 200 ? 0 : $1 < 500 ? 1 : 2)) aclctl check GET "$2" ${3:+"user=$3"}
}

test_resources() {
    agree 200 /orders/1
    agree 401 /orders/2
    agree 200 /orders/2 ann
    agree 200 /orders/002 ann
    agree 200 /orders/2 bob
    agree 403 /orders/3 bob
    agree 403 /orders/2 cy
    agree 200 /orders/5 cy
    agree 403 /orders/5 bob
    agree 403 /orders/6 ann
    agree 500 /orders/4 ann
    has "$ERR" 'the policy has no status "lost"' 'an unknown value is named'
    agree 200 "/notes/it's.txt"
    agree 401 "/notes/other'%20OR%20'1'='1.txt"

    app_sql <<<"UPDATE orders SET state = 'draft' WHERE id = 1; INSERT INTO orders VALUES (6, 'draft', 'south', 'ann');"
    agree 401 /orders/1
    agree 200 /orders/6 ann

    expect 200 GET /cached/plan
    app_sql <<<"UPDATE notes SET state = 'draft' WHERE name = 'plan';"
    expect 200 GET /cached/plan
    expect 401 GET /notes/plan.txt
}

test_users() {
    app_sql <<<"INSERT INTO friends VALUES ('ann', 'cy'); DELETE FROM members;"
    agree 200 /orders/2 cy
    exits 1 aclctl check edit /orders/2 user=cy
    agree 403 /orders/2 bob

    app_sql <<<"UPDATE people SET shut = TRUE WHERE login = 'ann';"
    agree 401 /orders/2 ann
    agree 200 /orders/2 cy
    app_sql <<<"UPDATE people SET shut = FALSE;"

    expect 200 basic=cy GET /orders/2
    app_sql <<<"UPDATE people SET hash = '$(hash_of 'a new secret')' WHERE login = 'cy';"
    expect 401 as=cy GET /orders/2
    expect 401 basic=cy GET /orders/2
    expect 200 'basic=cy:a new secret' GET /orders/2
    lacks "$(aclctl export)" 'password=' 'no hash was copied into the store or upgraded'
    log_lacks 'cannot upgrade'

    login bob
    app_sql <<<"DELETE FROM people WHERE login = 'Bob';"
    expect 401 as=bob GET /orders/3
}

# test_outage STOP-COMMAND START-COMMAND
test_outage() {
    "$1"
    expect 503 GET /orders/2
    expect 200 GET /open/a.txt
    exits 2 aclctl check view /orders/2
    exits 0 aclctl check view /open
    exits 0 aclctl grant viewer /more to anyone
    "$2"
    expect 401 GET /orders/2
    expect 200 basic=ann GET /orders/2
}

# test_limits DATABASE-WORDS SLOW-QUERY WRITING-QUERY
test_limits() {
    policy limits <<POLICY
database hasty $1 timeout=300ms
lookup /open/slow in hasty "$2"
lookup /open/write in app "$3"
POLICY
    expect 503 GET /open/slow
    log_has 'no answer within 300 ms'
    expect 500 GET /open/write
    is "$(app_sql <<<'SELECT count(*) FROM notes;')" 2 'the connection only reads'
    policy limits </dev/null
}
