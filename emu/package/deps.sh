#!/bin/sh
# Installs the Debian packages that the given make goals need and that are missing; with no goal,
# those of every goal. Elsewhere it lists them.
set -eu

build="make gcc libc6-dev binutils mawk pkg-config libpng-dev libjansson-dev libgif-dev libedit-dev
    libsdl2-dev libsdl2-ttf-dev fonts-dejavu-core"
run="lcdproc python3"
package="dpkg-dev"
test="$run $package check g++ lcd4linux i2c-tools python3-pytest python3-serial python3-smbus2
    python3-pil xvfb xdotool x11-xkb-utils imagemagick tmux xxd bsdextrautils groff-base chromium
    chromium-driver python3-selenium musl-tools socat strace sigrok-cli lintian clang
    libclang-rt-dev valgrind perl gdb qemu-user"
clients="python3-pytest python3-serial python3-pyqt5.qtserialport libdevice-serialport-perl mono-mcs
    libmono-system4.0-cil libserialport-dev golang-go arduino-core-avr gcc-avr avr-libc
    libsimavr-dev libelf-dev"
wine="python3-pytest wine wine64 gcc-mingw-w64-x86-64-win32"
command -v node >/dev/null || test="$test nodejs" # many have Node from elsewhere
command -v npm >/dev/null || clients="$clients nodejs npm"
portable="python3-pytest gcc-arm-linux-gnueabihf libc6-dev-armhf-cross qemu-user musl-tools
    gcc-aarch64-linux-gnu libc6-dev-arm64-cross
    libpng-dev:armhf libjansson-dev:armhf libgif-dev:armhf libedit-dev:armhf check:armhf"
lint="clang-format clang-tidy black flake8 mypy python3-pytest shellcheck libserialport-dev check libvterm-dev
    libsimavr-dev libelf-dev gcc-mingw-w64-x86-64-win32"
newer="mmdebstrap debian-archive-keyring"
fuzz="clang libclang-rt-dev"
bench="$run libvterm-dev python3 python3-serial time xvfb xxd"

wanted=$build
[ $# -gt 0 ] || set -- everything
for goal in "$@"; do
    case $goal in
    all | install | uninstall | clean | help | docs) ;;
    run) wanted="$wanted $run" ;;
    deb) wanted="$wanted $package" ;;
    test-clients) wanted="$wanted $clients" ;;
    test-wine) wanted="$wanted $wine" ;;
    test-portable) wanted="$wanted $portable" ;;
    test-newer) wanted="$wanted $newer" ;;
    check | test* | soak) wanted="$wanted $test" ;;
    lint | format) wanted="$wanted $lint" ;;
    fuzz) wanted="$wanted $fuzz" ;;
    bench) wanted="$wanted $bench" ;;
    *) wanted="$wanted $test $clients $wine $portable $newer $lint $fuzz $bench" ;;
    esac
done
wanted=$(echo "$wanted" | tr -s ' ' '\n' | sort -u)

if ! command -v dpkg-query >/dev/null || ! command -v apt-get >/dev/null; then
    echo "This system has no apt, so nothing was installed. Under their Debian names, you need:"
    echo "$wanted" | tr '\n' ' ' | fold -s
    echo
    exit 0
fi

architectures_of() {
    case $1 in
    *:*) echo "${1#*:}" ;;
    *) echo "all|$(dpkg --print-architecture)" ;;
    esac
}

set --
for name in $wanted; do
    dpkg-query -W -f '${db:Status-Status} ${Architecture}\n' "$name" 2>/dev/null |
        grep -Eqx "installed ($(architectures_of "$name"))" || set -- "$@" "$name"
done
[ $# -gt 0 ] || exit 0

as_root=
if [ "$(id -u)" -ne 0 ]; then
    if ! command -v sudo >/dev/null; then
        echo "There is no sudo here. As root, run: apt-get install $*" >&2
        exit 2
    fi
    as_root=sudo
fi
echo "Installing: $*"
case "$*" in *:armhf*) $as_root dpkg --add-architecture armhf ;; esac
$as_root apt-get update -qq || echo "Going on with the package lists as they are." >&2

# Debian has dropped lcd4linux since 13. `make test` says that it leaves that host out.
for name in "$@"; do
    shift
    if [ "$name" = lcd4linux ] && [ -z "$(apt-cache search --names-only '^lcd4linux$')" ]; then
        echo "This release of Debian has no lcd4linux; going on without it."
    else
        set -- "$@" "$name"
    fi
done
[ $# -gt 0 ] || exit 0

# Debian starts these packages' daemons, which would then take a real serial port at every boot.
retire_services() {
    for name in "$@"; do
        case $name in lcdproc | lcd4linux) ;; *) continue ;; esac
        for file in $(dpkg-query -L "$name" 2>/dev/null | grep -E '^/etc/init.d/.|[^@]\.service$'); do
            service=$(basename "$file" .service)
            case $file in
            *.service) ! command -v systemctl >/dev/null || $as_root systemctl -q disable "$service" ;;
            *) $as_root update-rc.d "$service" disable ;;
            esac || echo "Could not disable the service $service; please do." >&2
            $as_root service "$service" stop >/dev/null 2>&1 || true # it may not have started
        done
    done
}

status=0
$as_root env DEBIAN_FRONTEND=noninteractive apt-get install -y -qq --no-install-recommends "$@" ||
    status=$?
retire_services "$@"
exit $status
