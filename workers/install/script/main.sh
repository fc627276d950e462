usage() {
  cat <<END
Makes this machine a host of $ORIGIN. Run it again to upgrade.

  curl -fsSL $ORIGIN/install.sh | sh -s -- [options]

  --token <token>    A join token, or set ROCKPOOL_JOIN_TOKEN. With none, it prints a code to approve
  --name <name>      What to call this host
  --engine <engine>  Allow only this, or these if repeated: docker, podman, sandbox, process
  --yes              Accept every offer without asking
  --user             Install under \$HOME, and run as you
  --uninstall        Remove Rockpool, and keep the host's key and the agents' homes
  --purge            With --uninstall, remove those too
END
}

read_option() {
  [ -n "$2" ] || fail "$1 needs a value."
  case $1=$2 in
    --name=*) name=$2 ;;
    *=docker | *=podman | *=sandbox | *=process) engines="$engines $2" ;;
    *) fail "--engine must be docker, podman, sandbox or process, not \"$2\"." ;;
  esac
}

read_options() {
  name='' engines='' assume_yes=false for_user=false uninstalling=false purging=false
  while [ $# -gt 0 ]; do
    case $1 in
      --name=* | --engine=*) read_option "${1%%=*}" "${1#*=}" ;;
      --name | --engine)
        read_option "$1" "${2:-}"
        shift
        ;;
      -y | --yes) assume_yes=true ;;
      --user) for_user=true ;;
      --uninstall) uninstalling=true ;;
      --purge) purging=true ;;
      -h | --help)
        usage
        exit 0
        ;;
      *) fail "Unknown option \"$1\". Add --help to see the choices." ;;
    esac
    shift
  done
  if $purging && ! $uninstalling; then fail "--purge goes with --uninstall."; fi

  token=${ROCKPOOL_JOIN_TOKEN:-}
  case ${ROCKPOOL_JOIN_TOKEN+set}:$token in
    : | set:rpj?*.?*.?*.?*) ;;
    *) fail "That is not a join token. Copy the whole command from the Hosts page again." ;;
  esac
  unset ROCKPOOL_JOIN_TOKEN
}

install() {
  case $(uname -s) in Linux | Darwin) ;; *) fail "A host must be Linux or macOS." ;; esac
  if is_mac && is_root; then fail "On macOS the daemon runs as you. Run this again without sudo."; fi
  is_our_state || fail "$state holds other files. Set ROCKPOOL_HOME to a folder of its own."
  # Every question comes before the first change, so that a refusal leaves the machine as it was.
  offer_move
  offer_node
  offer_engines

  say "Downloading Rockpool from ${ORIGIN}..."
  download "$ORIGIN/install/rockpool.mjs.sha256" "$work/sum"
  download_verified "$ORIGIN/install/rockpool.mjs" "$work/rockpool.mjs" "$(cut -d ' ' -f 1 "$work/sum")"
  install_node
  install_engines
  make_state
  find_manager
  grant_engines
  save_settings
  write_commands
  pair

  if [ "$manager" = none ]; then
    if is_stopped; then next="Start the daemon with"; else next="Stop the running daemon, and start the new one with"; fi
    say "Rockpool is installed. No service manager can be used here. $next: $(quote "$bin/rockpool") host run"
  else
    start_service
    rockpool host doctor || warn "Agents may not run until what failed above is fixed. Check with: rockpool host doctor"
    say "Rockpool is running, and this machine is online at $ORIGIN."
  fi
  add_to_path
}

main() {
  work=$(mktemp -d "${TMPDIR:-/tmp}/rockpool-install.XXXXXX")
  trap 'rm -rf "$work"' EXIT
  trap 'exit 130' HUP INT TERM
  cp "$0" "$work/install.sh"
  if [ "${1:-}" = --temporary ]; then
    rm -f "$0"
    shift
  fi
  read_options "$@"

  if ! wants_system; then
    use_layout user
  elif is_root; then
    use_layout system
  else
    rerun_as_root "$@"
    return
  fi
  merge_settings
  if $uninstalling; then uninstall; else install; fi
}

main "$@"
