#!/bin/sh
# Makes this machine a Rockpool host. Add --help to see the choices.
# The braces make the shell read everything before it runs anything, so a download that is cut short does nothing.
{
  set -eu
  installer=$(mktemp "${TMPDIR:-/tmp}/rockpool-install.XXXXXX")
  cat >"$installer" <<'END_OF_INSTALLER'
@INSTALLER@
END_OF_INSTALLER

  # Anyone can read a process's arguments, so this shell gives way to one that has the token in its environment.
  left=$#
  while [ "$left" -gt 0 ]; do
    case $1 in
      --token=*) export ROCKPOOL_JOIN_TOKEN="${1#*=}" ;;
      --token)
        export ROCKPOOL_JOIN_TOKEN=
        if [ "$left" -gt 1 ]; then
          shift
          left=$((left - 1))
          ROCKPOOL_JOIN_TOKEN=$1
        fi
        ;;
      *) set -- "$@" "$1" ;;
    esac
    shift
    left=$((left - 1))
  done
  exec sh "$installer" --temporary "$@" </dev/null
}
