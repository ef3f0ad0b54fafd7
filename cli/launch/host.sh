#!/bin/sh
# host.sh: what `steerpool workers` runs on each host. It needs a POSIX shell, tar and gzip.
#
# It arrives on the standard input, after these variables and the worker's options as "$@", so no
# command line shows the join string. Its lines that start with "steerpool:" are the answer:
#   busy           still at work
#   send           wants the bundle on the standard input
#   STATE TEXT     the outcome, where STATE is one word
: "${action:?} ${base:?} ${key:?} ${patience_s:?}"
: "${former_base=} ${system=} ${bundle=} ${join=} ${port_at_caller=} ${settings=}"

say() {
    printf 'steerpool: %s\n' "$*"
}

finish() {
    say "$@"
    exit
}

is_running() {
    pid=$(cat "$folder/pid" 2>/dev/null) && grep -qF "$folder/" "/proc/$pid/cmdline" 2>/dev/null
}

# Polls for at most $1 seconds while the rest of the arguments, as a command, succeed.
wait_while() {
    tenths=$(($1 * 10))
    shift
    while "$@"; do
        [ $((tenths -= 1)) -ge 0 ] || return 1
        [ $((tenths % 5)) -ne 0 ] || say busy
        sleep 0.1
    done
}

# On SIGTERM a worker hands in its runs, which takes it a second at most.
stop_worker() {
    is_running || return 1
    kill "$pid"
    wait_while 5 is_running || kill -KILL "$pid"
    has_stopped_one=yes
    return 0
}

# The message of the last line of the log that matches.
last_logged() {
    grep -E "$1" "$folder/log" 2>/dev/null | tail -n 1 | sed 's/^[^ ]* [a-z]* [a-z_]*: //'
}

connection() {
    case $(grep -E ' (joined|server_away): ' "$folder/log" | tail -n 1) in
    *' joined: '*) echo "joined $(last_logged ' joined: ')" ;;
    *) echo "not connected: $(last_logged ' server_away: ')" ;;
    esac
}

is_joining() {
    ! grep -q ' joined: ' "$folder/log" && kill -0 "$pid" 2>/dev/null
}

# Sets $home and $folder to their places below $1.
locate() {
    case $1 in
    /*) home=$1 ;;
    \~) home=$HOME ;;
    *) home=$HOME/${1#\~/} ;;
    esac
    home=$home/steerpool-$(id -u)
    # Machines may share $1, and containers on one machine may share its name.
    folder=$home/$(uname -n)-$(readlink /proc/self/ns/net | tr -cd 0-9)-$key
}

# Anyone can make a folder in /var/tmp, and a worker is about to be run from this one.
home_is_own() {
    # shellcheck disable=SC3067 # Every shell of a Linux system has -O.
    [ ! -L "$home" ] && [ -O "$home" ]
}

check_home() {
    home_is_own || finish failed "$home is not this user's own; choose another --remote-dir"
}

remove_worker() {
    stop_worker
    rm -rf "$folder"
    rmdir "$home" 2>/dev/null
}

receive_bundle() {
    say send
    rm -rf "$folder/draft" && mkdir "$folder/draft"
    problem=$(tar -xzmf - -C "$folder/draft" 2>&1) ||
        finish failed "cannot unpack the worker in $folder: $(echo "$problem" | head -n 1)"
    stop_worker
    rm -rf "$folder"/bundle-* && mv "$folder/draft" "$folder/$bundle"
}

add_caller_to_join() {
    caller=${SSH_CONNECTION%% *}
    case $caller in
    *:*) caller=[$caller] ;;
    esac
    join=${join%#*}${caller:+,$caller:$port_at_caller}#${join##*#}
}

start_worker() {
    [ -z "$port_at_caller" ] || add_caller_to_join
    files=$folder/$bundle
    : >"$folder/log"
    STEERPOOL_JOIN=$join setsid nice -n 19 "$files/steerpool-worker" --library-path "$files" \
        "$files/worker" "$@" </dev/null >>"$folder/log" 2>&1 9>&- &
    pid=$!
    echo "$pid" >"$folder/pid"
    echo "$settings" >"$folder/settings"
}

bring_up() {
    [ "$(uname -sm)" = "$system" ] ||
        finish failed "it is $(uname -sm), and this steerpool's worker is for $system"
    problem=$(mkdir -p "$home" 2>&1) || finish failed "$problem; choose another --remote-dir"
    check_home
    chmod 700 "$home" && mkdir -p "$folder" && exec 9>"$folder/lock"
    ! command -v flock >/dev/null || flock 9
    if is_running && [ "$(cat "$folder/settings")" = "$settings" ]; then
        finish running "$(connection)"
    fi
    [ -d "$folder/$bundle" ] || receive_bundle
    stop_worker
    start_worker "$@"
    wait_while "$patience_s" is_joining
    if grep -q ' joined: ' "$folder/log"; then
        # Where each session is scheduled as a group, only the group's niceness counts.
        { echo 19 >"/proc/$pid/autogroup"; } 2>/dev/null
        finish "${has_stopped_one:+re}started" "$(connection)"
    fi
    problem=$(last_logged ' server_away: ' | sed 's/; will keep trying$//')
    stop_worker && finish unconnected "${problem:-no answer in $patience_s s}"
    finish failed "the worker ended: $(last_logged .)"
}

umask 077
has_stopped_one=
if [ -n "$former_base" ]; then
    locate "$former_base"
    home_is_own && remove_worker
fi
locate "$base"

[ "$action" != up ] || bring_up "$@"
[ -d "$folder" ] || [ -n "$has_stopped_one" ] || finish absent "no worker"
[ ! -d "$folder" ] || check_home
case $action in
list)
    is_running && finish running "$(connection)"
    finish absent "its worker has ended: $(last_logged .)"
    ;;
drain)
    stop_worker && finish drained "it has handed in its runs"
    finish absent "no worker"
    ;;
down)
    remove_worker
    [ -z "$has_stopped_one" ] || finish stopped "its files are removed"
    finish absent "its files are removed"
    ;;
esac
