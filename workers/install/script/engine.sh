# An engine, and the daemon's access to it.

PODMAN_SOCKET=/run/rockpool-podman.sock

has_engine() {
  case $1 in
    docker) [ -n "${DOCKER_HOST:-}" ] || has docker || [ -S /var/run/docker.sock ] ;;
    podman) [ -n "${CONTAINER_HOST:-}${DOCKER_HOST:-}" ] || { has podman && has_catatonit; } ;;
    sandbox) ! is_mac && has bwrap ;;
  esac
}

has_catatonit() { is_mac || has catatonit || [ -x /usr/libexec/podman/catatonit ] || [ -x /usr/lib/podman/catatonit ]; }

package_manager() {
  if is_mac; then set -- brew; else set -- apt-get dnf zypper pacman apk; fi
  for candidate in "$@"; do
    if has "$candidate"; then
      say "$candidate"
      return
    fi
  done
}

packages_of() {
  case $1/$(package_manager) in
    */ | sandbox/brew) ;;
    docker/apt-get) say docker.io ;;
    docker/dnf) say moby-engine ;;
    docker/brew) say colima docker ;;
    docker/*) say docker ;;
    podman/brew) say podman ;;
    podman/*) say podman catatonit ;;
    sandbox/*) say bubblewrap ;;
  esac
}

install_packages() {
  say "Installing $*..."
  case $(package_manager) in
    # A new machine's own first update may still hold the lock.
    apt-get) { as_root apt-get update -q || true; } &&
      as_root env DEBIAN_FRONTEND=noninteractive apt-get install -qy -o DPkg::Lock::Timeout=300 "$@" ;;
    dnf) as_root dnf install -y "$@" ;;
    zypper) as_root zypper --non-interactive install "$@" ;;
    pacman) as_root pacman -S --needed --noconfirm "$@" ;;
    apk) as_root apk add "$@" ;;
    brew) brew install "$@" ;;
  esac || fail "Could not install $*. Fix what the package manager reports, then run this again."
}

# $2 says why it is wanted.
offer_engine() {
  packages=$(packages_of "$1")
  [ -n "$packages" ] && { is_mac || can_be_root; } && confirm "$2 Install $packages with $(package_manager)?" &&
    new_engines="$new_engines $1"
}

offer_chosen_engines() {
  has_one=false
  for engine in $engines; do
    if [ "$engine" = process ] || has_engine "$engine" || offer_engine "$engine" "The $engine engine is missing."; then
      has_one=true
    fi
  done
  $has_one || fail "No engine that you chose is installed (${engines# }). Install one, or run this again as root with --yes."
}

offer_any_engine() {
  if has_engine docker || has_engine podman; then return; fi
  # Red Hat's family packages only Podman.
  if has podman || [ "$(package_manager)" = dnf ]; then engine=podman; else engine=docker; fi
  if offer_engine "$engine" "Agents such as OpenClaw need a container engine."; then return; fi
  if has_engine sandbox || offer_engine sandbox "The built-in agent can run in a sandbox instead."; then
    warn "With no Docker or Podman, backends that need an image, such as OpenClaw, cannot run here."
    return
  fi
  fail "Agents need an engine: Docker, Podman or bubblewrap. Install one, or run this again with --yes (on Linux, as root or with sudo).
To run agents with no isolation, add --engine process."
}

offer_engines() {
  new_engines=''
  if [ -n "$engines" ]; then
    offer_chosen_engines
  elif [ ! -f "$state/host.json" ]; then
    # A paired host's config.toml has made the choice already.
    offer_any_engine
  fi
}

start_new_engine() {
  if is_mac; then
    if [ "$1" = docker ]; then colima start; else podman machine init --now; fi
  elif [ "$1" = docker ]; then
    if has_systemd; then as_root systemctl enable --now docker; else as_root service docker start; fi || return
    if is_root; then return; fi
    as_root usermod -aG docker "$(id -un)"
    warn "You are now in the group docker. Restart the machine for the daemon to be in it too."
  fi
}

install_engines() {
  for engine in $new_engines; do
    # shellcheck disable=SC2046 # Each word is a package.
    install_packages $(packages_of "$engine")
    start_new_engine "$engine" || warn "Could not start $engine. Start it yourself."
  done
}

# The socket's group is as good as root, so it is given only for an engine that the host may use.
may_use() {
  if [ -n "$engines" ]; then
    case "$engines " in *" $1 "*) ;; *) return 1 ;; esac
  else
    ! grep -Eqs '^engines *=' "$state/config.toml" || grep -Eq "^engines *=.*[\"']$1[\"']" "$state/config.toml"
  fi
}

join_sockets_group() {
  [ -S "$1" ] || return 0
  group=$(stat -L -c %G "$1")
  case $group in root | UNKNOWN) ;; *) usermod -aG "$group" "$daemon_user" ;; esac
}

# Podman's own socket is root's alone, so the daemon's user gets a second.
serve_podman() {
  put "$units/rockpool-podman.socket" 644 <<END
[Unit]
Description=Podman's API socket for Rockpool

[Socket]
ListenStream=$PODMAN_SOCKET
SocketGroup=$daemon_user
SocketMode=0660

[Install]
WantedBy=sockets.target
END
  put "$units/rockpool-podman.service" 644 <<END
[Unit]
Description=Podman's API for Rockpool
Requires=rockpool-podman.socket
After=rockpool-podman.socket

[Service]
ExecStart=$(command -v podman) system service --time=0
Delegate=yes
KillMode=process
END
  systemctl daemon-reload
  systemctl enable --now rockpool-podman.socket
  export CONTAINER_HOST="unix://$PODMAN_SOCKET"
}

grant_engines() {
  if is_system && { may_use docker || may_use podman; }; then
    for address in "${DOCKER_HOST:-}" "${CONTAINER_HOST:-}"; do join_sockets_group "${address#unix://}"; done
    if may_use docker && [ -z "${DOCKER_HOST:-}" ] && getent group docker >/dev/null; then
      usermod -aG docker "$daemon_user"
    fi
  fi
  if ! may_use podman || ! has podman; then return; fi
  if [ "${CONTAINER_HOST:-}" != "unix://$PODMAN_SOCKET" ]; then
    [ -z "${CONTAINER_HOST:-}${DOCKER_HOST:-}" ] || return 0
    # Docker comes first, so with both Podman is served only when it was asked for.
    if [ -z "$engines" ] && may_use docker && has docker; then return; fi
  fi
  if is_system; then
    serve_podman
  elif [ "$manager" = systemd ]; then
    control enable --now podman.socket || warn "Could not start Podman's socket."
  fi
}
