#!/bin/bash
# scripts/install-packages, against a pretended Debian in a temporary folder.
. "${0%/*}/../lib/test.sh"

unset ACL_INSTALL MAKEFLAGS MAKELEVEL
export DPKG_ROOT=$WORK/system
enabled=$DPKG_ROOT/etc/apache2/mods-enabled
mkdir -p "$WORK/bin" "$enabled" "$DPKG_ROOT/usr/sbin"
ln -s ../mods-available/mpm_event.load "$enabled"
cat >"$WORK/bin/dpkg-query" <<'END'
#!/bin/bash
sed 's/^/installed /' "$DPKG_ROOT/installed"
END
cat >"$WORK/bin/apt-get" <<'END'
#!/bin/bash
[[ $1 == install ]] || exit 0
cd "$DPKG_ROOT"
usr/sbin/policy-rc.d
echo "start:$? ${*: -2}" >>calls
printf '%s\n' "$@" >>installed
rm -f etc/apache2/mods-enabled/*
ln -s ../mods-available/mpm_prefork.load etc/apache2/mods-enabled
exit "${APT_EXIT:-0}"
END
cat >"$WORK/bin/pkg-config" <<'END'
#!/bin/bash
! grep -qx libsodium-dev "$DPKG_ROOT/installed" || echo -lfound
END
chmod +x "$WORK"/bin/*
PATH=$WORK/bin:$PATH

lack_two() {
    grep -vx -e libcsv-dev -e libsodium-dev "$ROOT/scripts/packages/build.txt" \
        >"$DPKG_ROOT/installed"
    : >"$DPKG_ROOT/calls"
}

lack_two
exits 0 "$ROOT/scripts/install-packages" --missing build
is "$OUT" $'libcsv-dev\nlibsodium-dev' '--missing names what is missing'
exits 0 env ACL_INSTALL=no "$ROOT/scripts/install-packages" build
is "$(<"$DPKG_ROOT/calls")" '' 'neither installs anything'

exits 0 "$ROOT/scripts/install-packages" build
exits 0 "$ROOT/scripts/install-packages" build
is "$(<"$DPKG_ROOT/calls")" 'start:101 libcsv-dev libsodium-dev' \
    'what is missing is installed once, and no service may start'
is "$(ls "$enabled")" mpm_event.load "httpd's modules are as they were"
exits 2 "$ROOT/scripts/install-packages" no-such-list

lack_two
exits 100 env APT_EXIT=100 "$ROOT/scripts/install-packages" build
not_ok 'services may start again after a failure' test -e "$DPKG_ROOT/usr/sbin/policy-rc.d"

lack_two
# shellcheck disable=SC2016 # make's variable.
exits 0 make -s -C "$ROOT" "BUILD=$WORK/build" --eval 'show: ; @echo $(ACL_LIBS)' deps show
has "$OUT" -lfound 'make asks pkg-config again after installing'

done_testing
