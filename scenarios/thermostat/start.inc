# Starts the thermostat, and skips its splash.
spawn ./thermostat.py $ORBEMU_PORT
expect row 1 "Thermostat"
advance 500ms
