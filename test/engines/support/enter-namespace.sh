#!/bin/sh
# Runs a test file's process with a network, mounts and processes of its own. No packet can leave, an engine
# cannot touch the machine's firewall or /run, and whatever the file started ends with it.
exec unshare --net --mount --pid --fork --mount-proc --kill-child /bin/sh -ec '
  ip link set lo up
  mount -t tmpfs tmpfs /run
  export ROCKPOOL_TEST_NAMESPACE=1
  "$@" &
  wait $!
' namespace "$ROCKPOOL_TEST_NODE" "$@"
