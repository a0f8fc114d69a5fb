#!/bin/bash
# `apply` says when routes will not do what they seem to.
. "${0%/*}/../lib/test.sh"

store_make site

# warnings LINE...: leaves in $ERR what applying these lines warns of.
warnings() {
    printf '%s\n' "$@" >"$WORK/routes.acl"
    exits 0 aclctl apply --dry-run "$WORK/routes.acl"
}

lower='route /i.php?title={t:lower} to /wiki/{t}'
for closure in 'resource /wiki/Board inherit=no' 'deny view /wiki/Board to anyone'; do
    warnings "$lower" "$closure"
    like "$ERR" '/wiki/Board can never match' 'apply warns'
done
warnings 'route /n?id={i:int} to /n/{i}' 'resource /n/007 inherit=no'
like "$ERR" '/n/007 can never match' 'apply warns'
warnings 'route /d?id={i:sep=:} to /wiki/{i}' 'resource /wiki/a:b inherit=no'
like "$ERR" '/wiki/a:b can never match' 'apply warns'
warnings 'route /i.php?t={t:sep=/:sep=:} to /wiki/{t}'
like "$ERR" 'only :sep=: counts' 'apply warns'
warnings 'route /i.php?t={t:lower:in=Edit} to /wiki/{t}'
like "$ERR" '"Edit" can never fit' 'apply warns'
warnings 'route /{p:in=logs,setup} to /staff'
like "$ERR" 'the whole site' 'apply warns'

warnings "$lower" 'resource /wiki/board inherit=no' 'route /{p:in=logs} to /staff' 'route /{rest...} to /{rest}'
is "$ERR" '' 'sound routes get no warning'

# The closure and the route may come from different sources, in either order.
policy closure <<<'resource /wiki/Board inherit=no'
warnings "$lower"
like "$ERR" '/wiki/Board can never match' 'apply warns'

done_testing
