#!/bin/sh
# Runs a command in a network of its own, where it may add hosts. Without the right to, just runs it.
prepare='ip link set lo up && mkdir -p /run/netns && mount -t tmpfs none /run/netns'
if unshare --net --mount sh -c "$prepare" 2>/dev/null; then
    PHRASEMILL_OWN_NETWORK=1 exec unshare --net --mount sh -c "$prepare"' && exec "$@"' sh "$@"
fi
exec "$@"
