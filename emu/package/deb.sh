#!/bin/sh
# deb.sh FOLDER VERSION MAINTAINER: packs what is installed under FOLDER/debian/orbemu into a .deb
# beside FOLDER. The dependencies are those that dpkg-shlibdeps finds in the binaries.
set -eu
cd "$1"
root=debian/orbemu
binaries=$(find $root/usr/bin $root/usr/lib -type f ! -name '*.a' ! -name '*.pc')

mkdir -m 755 $root/DEBIAN
echo "Source: orbemu" >debian/control
echo "liborbemu 1 orbemu (>= $2)" >$root/DEBIAN/shlibs
echo "activate-noawait ldconfig" >$root/DEBIAN/triggers
gzip -9n $root/usr/share/man/man1/orbemu.1
echo "$binaries" | xargs strip --strip-unneeded
depends=$(echo "$binaries" | xargs dpkg-shlibdeps -O | sed -n 's/^shlibs:Depends=//p')
[ -n "$depends" ]
[ ! -e $root/usr/bin/orbemu-window ] || depends="$depends, fonts-dejavu-core"

cat >$root/DEBIAN/control <<END
Package: orbemu
Version: $2
Architecture: $(dpkg --print-architecture)
Maintainer: $3
Installed-Size: $(du -sk $root/usr | cut -f 1)
Depends: $depends
Section: devel
Priority: optional
Description: emulator of Matrix Orbital character displays
 Host programs attach through a virtual serial port, TCP or I2C. It shows the
 panel in a window, runs golden-image tests, and says why a screen is wrong.
END
chmod -R u=rwX,go=rX $root
dpkg-deb --root-owner-group --build $root ..
