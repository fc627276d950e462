# Needs no control plane: the installer keeps a copy of itself.

remove_from_profiles() {
  for profile in "$HOME/.profile" "$HOME/.bash_profile" "$HOME/.zprofile"; do
    grep -qsF "$PROFILE_MARK" "$profile" || continue
    # Written in place, since it may be a link.
    sed "/$PROFILE_MARK\$/d" "$profile" >"$work/profile"
    cat "$work/profile" >"$profile"
  done
}

# The daemon gave the homes away in this image of its own, so it is here.
remove_homes_in_docker() {
  image=$(docker image ls --quiet rockpool-node 2>/dev/null | head -n 1)
  [ -n "$image" ] && docker run --rm --network none --user 0 --volume "$state/agents:/agents" --entrypoint node "$image" \
    -e 'for (const name of fs.readdirSync("/agents")) fs.rmSync("/agents/" + name, { recursive: true })'
}

# A home belongs to its container's user, so what an ordinary user cannot remove is left to the engine, or to sudo.
purge_state() {
  is_our_state || fail "$state is not a host's folder, so it was not purged."
  is_root || chmod -R u+rwX "$state" 2>/dev/null || true
  if [ -d "$state/agents" ] && ! rm -rf "$state/agents" 2>/dev/null; then
    { has docker && remove_homes_in_docker; } ||
      { has podman && podman unshare rm -rf "$state/agents" 2>/dev/null; } ||
      { can_be_root && confirm "Some homes belong to a container's user. Use sudo to remove them?" && as_root rm -rf "$state/agents"; } ||
      fail "Some homes belong to a container's user. Have root run: rm -rf $(quote "$state/agents")
Then run this again."
  fi
  # A folder that is a mount point or a link can only be emptied.
  [ ! -d "$state" ] || find "$state/." ! -name . -prune -exec rm -rf {} +
  rmdir "$state" 2>/dev/null || true
  rm -f "$settings"
  rmdir "${settings%/*}" 2>/dev/null || true
  # An account of that name with another home is not the installer's.
  if is_system && [ "$(getent passwd "$daemon_user" | cut -d : -f 6)" = "$state" ]; then userdel "$daemon_user"; fi
}

uninstall() {
  if [ ! -f "$lib/layout" ] && ! $purging; then
    say "Rockpool is not installed here."
    return
  fi
  find_manager
  remove_service
  if $purging; then purge_state; fi
  [ ! -f "$lib/layout" ] || rm -f "$bin/rockpool" "$bin/rockpool-uninstall"
  rm -rf "$lib"
  is_system || remove_from_profiles
  if $purging; then
    say "Rockpool is removed, with this host's key and its agents' homes."
  else
    say "Rockpool is removed. This host's key and its agents' homes are kept in $state, and a new install takes them up."
  fi
  say "To take the host off its control plane too, remove it on the Hosts page."
}
