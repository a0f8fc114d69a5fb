# shellcheck shell=bash
# A mailer for the current server, which writes each mail to a file.

# Each file has the mailer's arguments on its first line, and then the message.
mailer_use() {
    MAILS=$WORK/mails
    MAILS_READ=0
    mkdir -p "$MAILS"
    chmod 777 "$MAILS"
    cat >"$WORK/mailer" <<END
#!/bin/sh
{ echo "\$*"; cat; } >"$MAILS/.\$\$"
chmod 644 "$MAILS/.\$\$"
mv "$MAILS/.\$\$" "$MAILS/\$(date +%s%N)"
END
    chmod 755 "$WORK/mailer"
    server_conf mail <<'END'
AclMailer @WORK@/mailer
AclMailFrom gate@example.org
END
}

mail_has_arrived() {
    local files=("$MAILS"/*)
    [[ -f ${files[MAILS_READ]:-} ]]
}

# Waits for the next mail, and puts it into MAIL and its first link into LINK.
# shellcheck disable=SC2034 # The variables are for the caller.
mail_read() {
    wait_for mail_has_arrived || die "no mail came"
    local files=("$MAILS"/*)
    MAIL=$(<"${files[MAILS_READ++]}")
    LINK=$(grep -m 1 '^http' <<<"$MAIL" || :)
}

# Stops the server, which hands over what waits, and checks that all was read.
mail_is_all_read() {
    server_stop
    not_ok "no other mail came" mail_has_arrived
}
