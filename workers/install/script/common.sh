#!/bin/sh
set -eu
umask 022

ORIGIN='@ORIGIN@'

say() { printf '%s\n' "$*"; }
warn() { printf 'Warning: %s\n' "$*" >&2; }
fail() {
  printf 'error: %s\n' "$*" >&2
  exit 1
}

# The tools for users are in sbin, which `su` leaves off the PATH.
CALLERS_PATH=$PATH
PATH=$PATH:/usr/sbin:/sbin

has() { command -v "$1" >/dev/null 2>&1; }
is_root() { [ "$(id -u)" = 0 ]; }
is_mac() { [ "$(uname -s)" = Darwin ]; }
has_systemd() { ! is_mac && [ -d /run/systemd/system ]; }
has_terminal() { (true </dev/tty) 2>/dev/null; }

# Standard input was the script itself, so questions go to the terminal.
confirm() {
  if $assume_yes; then return 0; fi
  has_terminal || return 1
  printf '%s [y/N] ' "$1" >/dev/tty
  read -r answer </dev/tty || return 1
  case $answer in [yY] | [yY][eE][sS]) ;; *) return 1 ;; esac
}

can_be_root() { is_root || { has sudo && { has_terminal || sudo -n true 2>/dev/null; }; }; }
as_root() { if is_root; then "$@"; else sudo "$@"; fi; }

# One word for a shell, whatever it holds.
quote() { printf "'%s'" "$(printf '%s\n' "$1" | sed "s/'/'\\\\''/g")"; }

# Writes standard input to the path $1 with the mode $2. A reader sees the old content or the new, never a part.
put() {
  mkdir -p "${1%/*}"
  rm -f "$1.new"
  (umask 077 && cat >"$1.new")
  chmod "$2" "$1.new"
  mv -f "$1.new" "$1"
}

download() {
  if has curl; then
    curl -fsSL --connect-timeout 20 --retry 2 -o "$2" "$1"
  else
    wget -q -T 20 -O "$2" "$1"
  fi || fail "Could not download $1. Check the network and HTTPS_PROXY, then run this again."
}

# Downloads the URL $1 to the file $2, and fails unless its SHA-256 is $3.
download_verified() {
  download "$1" "$2"
  if has sha256sum; then digest=$(sha256sum <"$2"); else digest=$(shasum -a 256 <"$2"); fi
  [ "${digest%% *}" = "$3" ] || fail "$1 does not match its checksum, so it was not used. Run this again."
}

# Tries a command each second, $1 times.
wait_until() {
  tries=$1
  shift
  until "$@"; do
    tries=$((tries - 1))
    [ "$tries" -gt 0 ] || return 1
    sleep 1
  done
}
