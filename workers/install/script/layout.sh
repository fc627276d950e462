# Where things go: in the system's folders with a user of the daemon's own, or under $HOME.

SYSTEM_LIB=/usr/local/lib/rockpool
SYSTEM_SETTINGS=/etc/rockpool/environment
USER_LIB=${HOME:-}/.local/lib/rockpool
PROFILE_MARK='# Added by the Rockpool installer'
# A service starts with none of the installer's environment, so these are saved for it.
CARRIED='HTTPS_PROXY https_proxy HTTP_PROXY http_proxy ALL_PROXY all_proxy NO_PROXY no_proxy
  NODE_EXTRA_CA_CERTS DOCKER_HOST CONTAINER_HOST'

is_system() { [ -n "$daemon_user" ]; }
is_on_path() { case :$CALLERS_PATH: in *:"$1":*) ;; *) return 1 ;; esac }

# A line that exports the variable named $1, if it is set.
export_line() {
  eval "is_set=\${$1+yes} value=\${$1-}"
  [ -z "${is_set:-}" ] || say "export $1=$(quote "${value:-}")"
}

wants_system() {
  if $for_user || [ -f "$USER_LIB/layout" ]; then return 1; fi
  if [ -f "$SYSTEM_LIB/layout" ]; then return 0; fi
  if $uninstalling; then
    # What an earlier uninstall kept.
    [ -f "$SYSTEM_SETTINGS" ] && { is_root || [ ! -f "${HOME:-}/.rockpool/host.key" ]; }
    return
  fi
  has_systemd || return 1
  if is_root; then return 0; fi
  # A rootless engine is this user's alone.
  case ${DOCKER_HOST:-}${CONTAINER_HOST:-} in *"/run/user/"*) return 1 ;; esac
  can_be_root && confirm "Use sudo to install Rockpool as a system service, with a user of its own? If not, it runs as you."
}

# sudo drops the environment and logs its arguments, so the token and the settings go in a private file.
rerun_as_root() {
  can_be_root || fail "Rockpool is installed for the whole system. Run this as root, or add --user."
  {
    for variable in $CARRIED ROCKPOOL_HOME NODEJS_ORG_MIRROR; do export_line "$variable"; done
    [ -z "$token" ] || say "export ROCKPOOL_JOIN_TOKEN=$(quote "$token")"
    say 'exec sh "$@"'
  } >"$work/as-root.sh"
  sudo sh "$work/as-root.sh" "$work/install.sh" "$@"
}

user_bin() {
  for folder in "$HOME/.local/bin" "$HOME/bin"; do
    if is_on_path "$folder"; then
      say "$folder"
      return
    fi
  done
  # Root's own install may serve the machine, but not one made under a borrowed HOME.
  if is_root && [ "$HOME" = ~root ] && is_on_path /usr/local/bin; then say /usr/local/bin; else say "$HOME/.local/bin"; fi
}

# Sets the places, preferring those that an earlier run recorded.
use_layout() {
  if [ "$1" = system ]; then
    daemon_user=rockpool lib=$SYSTEM_LIB bin=/usr/local/bin default_state=/var/lib/rockpool
    settings=$SYSTEM_SETTINGS units=/etc/systemd/system
  else
    [ -d "${HOME:-}" ] || fail "HOME does not name a folder. Set it, then run this again."
    config=${XDG_CONFIG_HOME:-$HOME/.config}
    daemon_user='' lib=$USER_LIB bin=$(user_bin) default_state=$HOME/.rockpool
    settings=$config/rockpool/environment units=$config/systemd/user
  fi
  state=${ROCKPOOL_HOME:-$default_state} node='' last_name=''
  case $state in /*) ;; *) state=$PWD/$state ;; esac
  if [ -f "$lib/layout" ]; then
    asked=$state
    # shellcheck source=/dev/null
    . "$lib/layout"
    [ -z "${ROCKPOOL_HOME:-}" ] || [ "$asked" = "$state" ] ||
      fail "The installed host keeps its state in $state. Unset ROCKPOOL_HOME, or uninstall it first."
  fi
  unset ROCKPOOL_HOME
}

# The folder changes hands and can be purged, so it must be Rockpool's alone.
is_our_state() {
  [ "$state" = "$default_state" ] || [ -f "$state/host.key" ] || [ ! -e "$state" ] ||
    [ -z "$(find "$state/." ! -name . -prune ! -name lost+found ! -name config.toml ! -name credentials.json)" ]
}

make_state() {
  if is_system && ! id "$daemon_user" >/dev/null 2>&1; then
    useradd --system --user-group --home-dir "$state" --no-create-home \
      --shell "$(command -v nologin || say /bin/false)" "$daemon_user"
  fi
  mkdir -p "$state"
  chmod 700 "$state"
  if is_system && [ -z "$(find "$state/." -prune -user "$daemon_user")" ]; then
    # A home belongs to its container's user.
    find "$state/." -path '*/agents/*/home' -prune -o -exec chown -h "$daemon_user:" {} +
  fi
  ! is_system || runuser -u "$daemon_user" -- test -w "$state" ||
    fail "The user $daemon_user cannot reach $state. Choose another ROCKPOOL_HOME, or add --user."
}

# What is set now replaces what was saved, and the rest stays.
merge_settings() {
  if [ -f "$settings" ]; then
    cat "$settings"
  else
    say "# The environment of the daemon, and of the other \"rockpool host\" commands."
  fi >"$work/settings"
  for variable in $CARRIED; do
    line=$(export_line "$variable")
    [ -n "$line" ] || continue
    { sed "/^export $variable=/d" "$work/settings" && say "$line"; } | put "$work/settings" 600
  done
  # shellcheck source=/dev/null
  . "$work/settings"
}

# A proxy's URL may hold a password.
save_settings() {
  merge_settings
  put "$settings" 600 <"$work/settings"
  if is_system; then chgrp "$daemon_user" "$settings" && chmod 640 "$settings"; fi
}

assignments() {
  for variable in "$@"; do
    eval "value=\$$variable"
    say "$variable=$(quote "$value")"
  done
}

write_commands() {
  put "$lib/rockpool.mjs" 644 <"$work/rockpool.mjs"
  put "$lib/install.sh" 644 <"$work/install.sh"
  last_name=${name:-$last_name}
  assignments state bin node settings units last_name | put "$lib/layout" 644
  {
    say '#!/bin/sh'
    assignments node lib bin state settings daemon_user
    cat <<'END'
# The host's commands run as the daemon does, unless ROCKPOOL_HOME names another host. The rest are the caller's.
if [ "${1:-}" = host ] && [ "${ROCKPOOL_HOME:-$state}" = "$state" ]; then
  if [ -n "$daemon_user" ] && [ "$(id -un)" != "$daemon_user" ]; then
    [ "$(id -u)" = 0 ] || exec sudo "$bin/rockpool" "$@"
    cd / && unset XDG_RUNTIME_DIR
    PATH=$PATH:/usr/sbin:/sbin exec runuser -u "$daemon_user" -- "$bin/rockpool" "$@"
  fi
  export ROCKPOOL_HOME="$state"
  # shellcheck source=/dev/null
  [ ! -f "$settings" ] || . "$settings"
fi
# A version manager may have removed the Node that was found at install.
[ -x "$node" ] || node=node
exec "$node" "$lib/rockpool.mjs" "$@"
END
  } | put "$bin/rockpool" 755
  if is_system; then scope=''; else scope=' --user'; fi
  printf '#!/bin/sh\nexec sh %s --uninstall%s "$@"\n' "$(quote "$lib/install.sh")" "$scope" |
    put "$bin/rockpool-uninstall" 755
}

add_to_path() {
  if is_system || is_on_path "$bin"; then
    found=$(env PATH="$CALLERS_PATH" sh -c 'command -v rockpool' || true)
    [ "$found" = "$bin/rockpool" ] || warn "Your PATH leads to ${found:-no rockpool}. This host's command is $bin/rockpool."
    return
  fi
  case ${SHELL:-} in
    */zsh) profile=$HOME/.zprofile ;;
    */bash) if [ -f "$HOME/.bash_profile" ]; then profile=$HOME/.bash_profile; else profile=$HOME/.profile; fi ;;
    *) profile=$HOME/.profile ;;
  esac
  line="export PATH=$(quote "$bin"):\"\$PATH\""
  grep -qsF "$PROFILE_MARK" "$profile" || printf '\n%s %s\n' "$line" "$PROFILE_MARK" >>"$profile"
  say "$bin is on your PATH from your next login. For this shell, run: $line"
}
