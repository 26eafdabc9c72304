# LCDd 0.5.9 frees the menu of a client's screen while it is open, if that client leaves. To see it:
#
#     orbemu test scenarios/hosts/lcdproc-leaving-client.inc
#
# Its name keeps it out of the runs of this folder, since its verdict is about your LCDd.
model LK204-25 --font japanese --keys Escape=A,Up=H,Enter=M,Down=R
pace fast
exec sh -c "./lcdproc.py LK204-25 --print-configuration $ORBEMU_SPARE_PORT > $ORBEMU_TMP/LCDd.conf"
# The C library then spoils memory as it is freed, so that using it crashes every time.
spawn MALLOC_PERTURB_=165 GLIBC_TUNABLES=glibc.malloc.tcache_count=0 /usr/sbin/LCDd -f -c $ORBEMU_TMP/LCDd.conf
wait 100ms
service ./leaving-client.py $ORBEMU_SPARE_PORT
wait 1s
move exec sh -c "kill -USR1 $(cat $ORBEMU_TMP/client)"
explore 3000
