#!/bin/bash
# A front controller's reading of a URL, on a site that ends with a route for all URLs.
. "${0%/*}/lib.sh"

cat >site.acl <<'END'
grant viewer /index.php to anyone
grant viewer /app.php to anyone
grant viewer /files to anyone
grant viewer /rows/1 to anyone
route /orders/{id:int} to /rows/{id}
route /{lang}/order?id={id:int} to /rows/{id}
route /{rest...} to /{rest}
resource /rows/3 inherit=no

# A route closes its URLs, whatever route the script's own URL took.
expect allow GET /index.php/orders/1
expect deny GET /index.php/orders/2
expect deny GET /app.php/orders/2

# Ambiguous parameters do not hide a closed resource.
expect allow GET /index.php/en/order?id=1
expect deny GET /index.php/en/order?id=3
expect deny GET /index.php/en/order?id=1&id=3

# A reading that only the last route takes needs no grant.
expect allow GET /index.php/news
expect allow GET /files/a.php/b
END
exits 0 aclctl test site.acl
is "$OUT$ERR" '8 passed, 0 failed' 'each reading is refused where a route closes it'

done_testing
