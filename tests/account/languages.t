#!/bin/bash
# Pages, errors and mails in the visitor's language.
. "${0%/*}/../lib/test.sh"
. "$ROOT/tests/lib/mail.sh"

policy <<'END'
user alice email=alice@example.org
grant viewer /a to user:alice
END
passwords alice
server_files /a /b
mailer_use
server_start
login alice

# speaks ACCEPT-LANGUAGE LANGUAGE TEXT
speaks() {
    expect 200 GET /_acl/login -H "Accept-Language: $1"
    header_is Content-Language "$2"
    body_has "<h1>$3</h1>"
}

speaks de-CH de Anmelden
body_has '<html lang="de">'
header_has Vary Accept-Language
speaks 'ja, fr;q=0.5, nl;q=0.75' nl Inloggen
speaks 'en-US,en;q=0.9,de;q=0.8' en 'Log in'
speaks 'de;q=0, ES' es 'Iniciar sesión'
speaks '*, ../x, ;;, fr;q=x,' en 'Log in'

note "Refusals, errors with values in them, and mails"
FRENCH=(-H 'Accept-Language: fr')
expect 403 as=alice GET /b "${FRENCH[@]}" -H 'Accept: text/html'
body_has 'Vous utilisez le compte <strong><bdi>alice</bdi></strong>, depuis 127.0.0.1.'
expect 200 POST /_acl/reset -d user=alice "${FRENCH[@]}"
mail_read
has "$MAIL" 'a demandé un nouveau' "a French mail"
expect 400 POST /_acl/invitation -d "key=${LINK#*key=}&password=short" "${FRENCH[@]}"
body_has 'Le mot de passe compte moins de 8 caractères.'
expect 303 POST /_acl/invitation -d "key=${LINK#*key=}&password=$PASSWORD" -H 'Accept-Language: de'
mail_read
is "$(grep -oP '=\?UTF-8\?B\?\K[^?]*' <<<"$MAIL" | base64 --decode)" \
    "Ihr Passwort für 127.0.0.1:$PORT wurde geändert" "a subject that is not ASCII"

note "The operator's catalogues add and replace, and stay text"
printf '\xef\xbb\xbfmsgid "Log in"\r\nmsgstr ""\r\n"Entrar <b>"\r\n\r\n#, fuzzy\r\nmsgid "Password"\r\nmsgstr "Guess"\r\n' \
    >"$WORK/pt_BR.po"
printf 'msgid "Log in"\nmsgstr "Einloggen"\n' >"$WORK/de.po"
echo '<p>{{error}}</p>' >"$WORK/old.html"
server_conf own <<'END'
AclCatalogue @WORK@/pt_BR.po @WORK@/de.po
AclLanguages de pt-BR en
END
server_restart
speaks pt pt-br 'Entrar &lt;b&gt;'
body_has '>Password<'
speaks fr de Einloggen
body_has Benutzername

note "Their own page stays English until it uses {{lang}}"
server_conf own <<<'AclLoginPage @WORK@/old.html'
server_restart
expect 401 POST /_acl/login -d user=x "${FRENCH[@]}"
body_is '<p>Wrong user name or password.</p>'
echo '<p lang="{{lang}}">{{_ Password}}: {{error}}</p>' >"$WORK/old.html"
server_restart
expect 401 POST /_acl/login -d user=x -H 'Accept-Language: nl'
body_is '<p lang="nl">Wachtwoord: Onjuiste gebruikersnaam of onjuist wachtwoord.</p>'

# refuses CATALOGUE MESSAGE
refuses() {
    printf '%b' "$1" >"$WORK/de.po"
    run server_check
    has "$ERR" "$2" "a catalogue is refused: $2"
}

server_conf own <<<'AclCatalogue @WORK@/de.po'
refuses '\nmsgid "Log in"\nmsgstr "%s"\n' 'de.po:2: the translation has more placeholders'
refuses 'msgid "Log in"\nmsgstr "Zur\xfcck"\n' 'de.po:2: the file must be saved as UTF-8'
refuses 'msgid "Log in"\nmsgstr "open\n' 'de.po:2: the line must end with the closing quote'
refuses 'msgid "Log in"\nmsgid "Password"\nmsgstr "x"\n' 'de.po:1: this msgid has no msgstr'
server_conf own <<<'AclLanguages it'
not_ok "a language without a catalogue is refused" server_check

done_testing
