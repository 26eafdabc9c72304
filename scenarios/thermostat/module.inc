model VK202-25 --keys Up=H,Down=R,Enter=M,Escape=A
timeout 10s
env THERMOSTAT_SETTINGS=$ORBEMU_TMP/set-point
