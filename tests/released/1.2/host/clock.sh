#!/bin/sh
# Shows the date and time, once a second.
printf '\376X' >"$ORBEMU_PORT"
while :; do
    printf '\376G\001\001Leap day\376G\001\002%s' "$(date +'%m-%d %H:%M')" >"$ORBEMU_PORT"
    sleep 1
done
