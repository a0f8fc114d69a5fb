# shellcheck shell=bash
# Bash completion for aclctl. The build appends _aclctl_table, which prints a
# line "COMMAND|OPTION..." for each command, and one without a COMMAND for the
# options of all. An option that takes a value ends in "=".

_aclctl() {
    local current=${COMP_WORDS[COMP_CWORD]} typed='' offers='' valued=' '
    local name options word skip=''

    while IFS='|' read -r name options; do
        valued+="$options "
    done < <(_aclctl_table)
    for word in "${COMP_WORDS[@]:1:COMP_CWORD-1}"; do
        if [[ $word == = || ($word == --* && $valued == *" $word= "*) ]]; then
            skip=yes
        elif [[ $skip ]]; then
            skip=''
        elif [[ $word != -* && $typed$word != help ]]; then
            typed+="$word "
        fi
    done
    COMPREPLY=()
    [[ ! $skip ]] || return 0

    while IFS='|' read -r name options; do
        if [[ $current == -* ]]; then
            [[ $name && $typed != "$name "* ]] || offers+=" ${options//=/}"
        elif [[ $name == "$typed"?* ]]; then
            name=${name#"$typed"}
            offers+=" ${name%% *}"
        fi
    done < <(_aclctl_table)
    mapfile -t COMPREPLY < <(compgen -W "$offers" -- "$current" | sort -u)
}

complete -o default -F _aclctl aclctl
