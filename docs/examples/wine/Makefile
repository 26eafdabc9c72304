# It needs Debian's wine, wine64 and gcc-mingw-w64-x86-64-win32.

all: greeter.exe template

greeter.exe: greeter.c
	x86_64-w64-mingw32-gcc -O2 $< -o $@

# Without these two, Wine asks whether to download its .NET and its browser.
template:
	WINEPREFIX="$(CURDIR)/$@" WINEDLLOVERRIDES='mscoree,mshtml=' WINEDEBUG=-all sh -c 'wineboot -i && wineserver -w'
