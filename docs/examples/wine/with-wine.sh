#!/bin/sh
# with-wine.sh PROGRAM.exe [ARGUMENT]...
#
# Runs a Windows program as a scenario's host, with the module as COM3. The scenario's model line needs
# --as /dev/ttyUSB0, and $WINE_TEMPLATE names a prefix that `wineboot -i` has made.
#
# It is Wine's server that opens the port, and there is one server for each prefix. So each run gets a
# light prefix of its own, whose server starts inside the scenario and sees that scenario's module.
set -eu

template=$(realpath "${WINE_TEMPLATE:?name a prefix that wineboot -i has made}")
export WINEPREFIX="${ORBEMU_TMP:?run this from a scenario}/wine"
if [ ! -d "$WINEPREFIX" ]; then
    mkdir -p "$WINEPREFIX/dosdevices"
    cp -p "$template"/*.reg "$template/.update-timestamp" "$WINEPREFIX"
    ln -s "$template/drive_c" "$WINEPREFIX/drive_c"
    ln -s ../drive_c "$WINEPREFIX/dosdevices/c:"
    ln -s / "$WINEPREFIX/dosdevices/z:"
    printf '\n[Software\\\\Wine\\\\Ports]\n"COM3"="/dev/ttyUSB0"\n' >>"$WINEPREFIX/system.reg"
fi

# These two drivers wake all the time, and a serial port needs neither.
export WINEDLLOVERRIDES="winebus.sys=;wineusb.sys=${WINEDLLOVERRIDES:+;$WINEDLLOVERRIDES}"
export WINEDEBUG="${WINEDEBUG:--all}"
exec wine "$@"
