#!/bin/bash
# The overview, and closing a real folder from it.
. "${0%/*}/site.sh"

policy more <<END
group operations user:chen
grant admin / to group:operations
grant viewer /news to anyone
grant viewer /handbook to authenticated
grant viewer /journals to net:library
grant viewer /handbook/visitors to anyone
grant viewer /vault to user:olga until=$(date -u -d '+6 days' +%F)
user guest until=$(date -u -d '+20 days' +%F)
deny * glob:/**/.git to anyone
grant owner glob:/home/{user} to authenticated
END
server_files /{news/{drafts,.git},handbook/visitors,journals,home/{olga/notes,ben}}/a.txt
passwords ada olga
aclctl --as olga share-link create /studies/coral-reefs --name 'Peer review' >/dev/null 2>&1
browse
