# Joining the control plane, once.

rockpool() { "$bin/rockpool" "$@"; }
membership() { sed -n "s/.*\"$1\": *\"\\([^\"]*\\)\".*/\\1/p" "$state/host.json"; }
tenant_of() { say "$1" | cut -d . -f 3; }

offer_move() {
  is_ours=false
  [ -f "$state/host.json" ] || return 0
  if [ "$(membership url)" != "$ORIGIN" ]; then
    owner=$(membership url)
  elif [ -n "$token" ] && [ "$(tenant_of "$token")" != "$(tenant_of "$(membership host_token)")" ]; then
    owner="another tenant of $ORIGIN"
  else
    is_ours=true
    return
  fi
  confirm "This machine is a host of $owner. Move it? Its agents there stop, and their homes are kept." ||
    fail "This machine is a host of $owner. To move it, run this again with --yes."
}

join_control_plane() {
  set -- host join "$ORIGIN"
  [ -z "$last_name" ] || set -- "$@" --name "$last_name"
  for engine in $engines; do set -- "$@" --engine "$engine"; done
  [ -z "$token" ] || export ROCKPOOL_JOIN_TOKEN="$token"
  # Its last line says to start the daemon, which comes next here.
  { rockpool "$@" && true >"$work/joined"; } | while IFS= read -r line; do say "${line% Start it with *}"; done
  unset ROCKPOOL_JOIN_TOKEN
  [ -f "$work/joined" ]
}

# A link that fails for another reason, such as the network, is not mended by pairing.
is_disowned() { rockpool host doctor | grep -Eq '^fail +link .*rockpool host join'; }

pair() {
  if ! $is_ours; then
    join_control_plane || fail "This machine was not paired."
  elif is_disowned; then
    say "$ORIGIN no longer accepts this host, so it must be paired again."
    join_control_plane || fail "This machine was not paired."
  elif [ -z "$name$engines" ]; then
    say "This machine is already paired."
  elif [ -z "$token" ] || ! join_control_plane 2>/dev/null; then
    say "This machine is already paired, and keeps its name and engines. To change them, use a new token, or the Hosts page and $state/config.toml."
  fi
}
