# Keeping the daemon running: systemd, launchd, or by hand.

LAUNCHD_LABEL=rockpool.host
LAUNCHD_FILE=${HOME:-}/Library/LaunchAgents/$LAUNCHD_LABEL.plist
EXIT_REVOKED=77

control() { if is_system; then systemctl "$@"; else systemctl --user "$@"; fi; }

# Without it, a user's services run only while they are logged in.
linger() {
  me=$(id -un)
  loginctl --no-ask-password enable-linger "$me" 2>/dev/null ||
    { can_be_root && confirm "Use sudo to let the daemon run while you are logged out?" && as_root loginctl enable-linger "$me"; } ||
    warn "The daemon will stop when you log out. To prevent that, have root run: loginctl enable-linger $me"
}

find_manager() {
  manager=none
  if is_mac; then
    if launchctl print "gui/$(id -u)" >/dev/null 2>&1; then manager=launchd; fi
  elif has_systemd && is_system; then
    manager=systemd
  elif has_systemd; then
    $uninstalling || linger
    export XDG_RUNTIME_DIR="${XDG_RUNTIME_DIR:-/run/user/$(id -u)}"
    if wait_until 3 control show-environment >/dev/null 2>&1; then manager=systemd; fi
  fi
}

# It has no sandboxing of systemd's own, which would break bubblewrap and the homes' bind mounts.
systemd_unit() {
  program=$(say "$bin/rockpool" | sed -e 's/[\\"]/\\&/g' -e 's/[%$]/&&/g')
  say "[Unit]
Description=Rockpool host
StartLimitIntervalSec=0"
  ! is_system || say "Wants=network-online.target
After=network-online.target docker.service rockpool-podman.socket rockpool-podman.service"
  say "
[Service]
ExecStart=/bin/sh \"$program\" host run
SyslogIdentifier=rockpool
Restart=always
RestartSec=2
# The host was revoked.
RestartPreventExitStatus=$EXIT_REVOKED
# The daemon gives each sandbox a cgroup, and stops its own runners.
Delegate=yes
OOMPolicy=continue
KillMode=mixed"
  if is_system; then say "User=$daemon_user" && target=multi-user.target; else target=default.target; fi
  say "
[Install]
WantedBy=$target"
}

xml() { say "$1" | sed -e 's/&/\&amp;/g' -e 's/</\&lt;/g'; }

# launchd tells only success from failure, so a shell turns "revoked" into the one exit that is not restarted.
launchd_job() {
  cat <<END
<?xml version="1.0" encoding="UTF-8"?>
<plist version="1.0">
<dict>
  <key>Label</key><string>$LAUNCHD_LABEL</string>
  <key>ProgramArguments</key>
  <array>
    <string>/bin/sh</string>
    <string>-c</string>
    <string>"\$0" host run &amp; trap 'kill \$!; wait \$!; exit' TERM; wait \$!; [ \$? = $EXIT_REVOKED ]</string>
    <string>$(xml "$bin/rockpool")</string>
  </array>
  <key>RunAtLoad</key><true/>
  <key>KeepAlive</key><dict><key>SuccessfulExit</key><false/></dict>
  <key>StandardErrorPath</key><string>$(xml "$state/daemon.log")</string>
</dict>
</plist>
END
}

daemon_pid() { rockpool host status --json 2>/dev/null | sed -n 's/.*"pid": *\([0-9][0-9]*\).*/\1/p'; }
is_connected() { rockpool host status --json 2>/dev/null | grep -q '"connected": *true'; }
is_stopped() { [ -z "$(daemon_pid)" ]; }

stop_service() {
  case $manager in
    systemd) [ ! -f "$units/rockpool.service" ] || control stop rockpool.service ;;
    launchd) launchctl bootout "gui/$(id -u)/$LAUNCHD_LABEL" 2>/dev/null || true ;;
  esac
  # One that was started by hand holds the folder too.
  pid=$(daemon_pid)
  [ -n "$pid" ] || return 0
  if is_system; then runuser -u "$daemon_user" -- sh -c "kill $pid"; else kill "$pid"; fi || true
  wait_until 30 is_stopped || fail "The daemon (process $pid) did not stop. End it, then run this again."
}

start_service() {
  stop_service
  if [ "$manager" = systemd ]; then
    systemd_unit | put "$units/rockpool.service" 644
    control daemon-reload
    control enable --now rockpool.service
    if is_system; then log="journalctl -u rockpool"; else log="journalctl --user -u rockpool"; fi
  else
    launchd_job | put "$LAUNCHD_FILE" 644
    # The job that was there may still be leaving.
    wait_until 5 launchctl bootstrap "gui/$(id -u)" "$LAUNCHD_FILE" || fail "launchd refused $LAUNCHD_FILE."
    log="tail $(quote "$state/daemon.log")"
  fi
  wait_until 30 is_connected || fail "The daemon is installed, but has not connected. For why, run: $log"
}

remove_service() {
  stop_service
  # The engine's socket is still needed here.
  [ ! -f "$state/host.json" ] || [ ! -x "$bin/rockpool" ] || rockpool host clean ||
    warn "Some of the agents' containers may be left."
  for unit in rockpool.service rockpool-podman.socket rockpool-podman.service; do
    [ -f "$units/$unit" ] || continue
    [ "$manager" != systemd ] || control disable --now "$unit"
    rm -f "$units/$unit"
  done
  [ "$manager" != systemd ] || control daemon-reload
  ! is_mac || rm -f "$LAUNCHD_FILE"
}
