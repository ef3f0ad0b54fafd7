# Bash completion for steerpool's programs. It reads their --help, so it cannot go stale.
# shellcheck shell=bash

_steerpool() {
    local cur prev words cword split
    _init_completion -s || return

    local command=("${words[0]/#\~/$HOME}") help choices=""
    [[ ${words[0]##*/} != steerpool ]] || ((cword == 1)) || command+=("${words[1]}")
    help=$("${command[@]}" --help 2>/dev/null)

    if [[ $prev == --* && $help =~ $'\n'"  $prev "([A-Z]+) ]]; then
        case ${BASH_REMATCH[1]} in
        DIR) _filedir -d ;;
        FILE | RULES | JOB | C) _filedir ;;
        CMD) mapfile -t COMPREPLY < <(compgen -c -- "$cur") ;;
        esac
        return
    elif [[ $split == true ]]; then
        return
    elif [[ $cur == -* ]]; then
        choices="--help --version $(awk '/^  --/ { print $1 }' <<<"$help")"
    elif ((cword > ${#command[@]})); then
        _filedir
    elif [[ ${command[*]##*/} == steerpool ]]; then
        choices=$(awk '/^  [a-z]/ { print $1 }' <<<"$help")
    elif [[ ${help%%$'\n'*} =~ ([a-z]+( ?\| ?[a-z]+)+) ]]; then # Such as (backup | restore).
        choices=${BASH_REMATCH[1]//|/ }
    else
        _filedir
    fi
    [[ -z $choices ]] || mapfile -t COMPREPLY < <(compgen -W "$choices" -- "$cur" | sort -u)
}

complete -F _steerpool steerpool steerpool-server steerpool-worker steerpool-database
