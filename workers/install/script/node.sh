# Node 20 or later: the machine's, or a private copy, since many distributions package an older one.

NODE_DOWNLOADS=${NODEJS_ORG_MIRROR:-https://nodejs.org/dist}/latest-v24.x

# A Node under someone's home is out of a system user's reach.
is_usable_node() {
  if is_system; then set -- runuser -u nobody -- "$1"; fi
  major=$("$@" --version 2>/dev/null | sed -n 's/^v\([0-9][0-9]*\)\..*/\1/p')
  [ "${major:-0}" -ge 20 ]
}

find_node() {
  for node in "$node" "$(command -v node || true)" /usr/local/bin/node /usr/bin/node /opt/homebrew/bin/node; do
    if [ -x "$node" ] && is_usable_node "$node"; then return 0; fi
  done
  node=''
  return 1
}

# The builds at nodejs.org need glibc.
is_alpine() { ! is_mac && [ -f /etc/alpine-release ]; }

offer_node() {
  if find_node; then return; fi
  problem="Rockpool needs Node 20 or later, and found none"
  if has node; then problem="$problem that the daemon can run ($(command -v node) is $(node --version 2>&1))"; fi
  case $(uname -m) in
    x86_64 | amd64) processor=x64 ;;
    aarch64 | arm64) processor=arm64 ;;
    *) fail "$problem. It can fetch one only for x64 and arm64. Install Node, then run this again." ;;
  esac
  if is_mac; then node_platform=darwin-$processor; else node_platform=linux-$processor; fi
  if is_alpine; then offer="Install the package nodejs?"; else offer="Download Node 24 from nodejs.org, for Rockpool alone?"; fi
  confirm "$problem. $offer" || fail "$problem. Install it, or run this again with --yes to have it fetched."
}

install_node() {
  if [ -n "$node" ]; then return; fi
  if is_alpine; then
    install_packages nodejs
    find_node || fail "This system's package of Node is too old. Install Node 20 or later, then run this again."
    return
  fi
  download "$NODE_DOWNLOADS/SHASUMS256.txt" "$work/sums"
  entry=$(grep -E "^[0-9a-f]{64}  node-v[0-9.]+-$node_platform\\.tar\\.gz\$" "$work/sums") ||
    fail "$NODE_DOWNLOADS has no Node for $node_platform. Install Node 20 or later, then run this again."
  archive=${entry##* }
  say "Downloading ${archive}..."
  download_verified "$NODE_DOWNLOADS/$archive" "$work/node.tar.gz" "${entry%% *}"
  tar -xzf "$work/node.tar.gz" -C "$work" "${archive%.tar.gz}/bin/node"
  node=$lib/node/node
  put "$node" 755 <"$work/${archive%.tar.gz}/bin/node"
  if is_usable_node "$node"; then return; fi
  rm -rf "$lib/node"
  fail "That Node does not run here, as on a 32-bit or an old system. Install Node 20 or later, then run this again."
}
