#!/bin/sh
# Runs the README's two commands in a fresh Debian of the given release, and then throws it away.
# The packages come from the Debian archive that this machine's apt uses.
set -eu
release=$1
cd "$(dirname "$0")/../.."

# shellcheck disable=SC2016 # These are apt's own variables.
mirror=$(apt-get indextargets --format '$(REPO_URI)' 'Label: Debian' | head -n 1)
if [ -z "$mirror" ]; then
    echo "apt on this machine has no Debian archive among its sources; run apt-get update." >&2
    exit 2
fi

sources=$(mktemp)
settings=$(mktemp)
trap 'rm -f "$sources" "$settings"' EXIT
tar -cf "$sources" .ci .clang-format Makefile README.md docs emu fonts protocol render scenarios tests
apt-config dump | grep -E '^Acquire::(https?::|Check-)' >"$settings" || true
chmod a+r "$sources" "$settings"

# The ptys that mmdebstrap mounts all belong to one system user, so the tests that run as an ordinary
# user could not open their own. The run gets a mount with the usual options.
# shellcheck disable=SC2016 # The script's own shell expands $1.
enter='mount -t devpts -o gid=5,mode=620,ptmxmode=666 devpts "$1/dev/pts" &&
    chroot "$1" env -i HOME=/root PATH=/usr/sbin:/usr/bin CI="${CI-}" sh /orbemu/tests/newer/inside.sh'

# shellcheck disable=SC2016 # mmdebstrap gives each hook the new system's root as $1.
mmdebstrap --variant=apt --include=make --aptopt="$settings" \
    --customize-hook='mkdir "$1/orbemu"' \
    --customize-hook="tar-in $sources /orbemu" \
    --customize-hook="unshare --mount sh -c '$enter' sh \"\$1\"" \
    "$release" /dev/null "$mirror"
