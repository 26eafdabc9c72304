#!/bin/sh
# deb.sh FOLDER VERSION MAINTAINER: packs what is installed under FOLDER/debian/orbemu into a .deb
# beside FOLDER. The dependencies are those that dpkg-shlibdeps finds in the binaries.
set -eu
changes=$PWD/docs/changes.md
date=$(date -R -u -d "@${SOURCE_DATE_EPOCH:-$(git log -1 --format=%ct 2>/dev/null || date +%s)}")
cd "$1"
root=debian/orbemu
doc=$root/usr/share/doc/orbemu
binaries=$(find $root/usr/bin $root/usr/lib -type f ! -name '*.a' ! -name '*.pc' ! -path '*/python3/*')

{
    printf 'orbemu (%s) unstable; urgency=medium\n\n' "$2"
    awk '/^## /{section++} section == 1 && /^(- |  )/' "$changes" | sed 's/^- /* /' |
        fmt -t -w 76 | sed 's/^ \{1,\}/  /; s/^/  /'
    printf '\n -- %s  %s\n' "$3" "$date"
} | gzip -9n >$doc/changelog.gz
cat >$doc/copyright <<END
Copyright: no holder is named yet.

No licence has been set for orbemu, so none is granted here. fonts/README.md, in
this folder, credits the charts that the fonts' dots follow.
END
ln -s docs/examples $doc/examples

mkdir -m 755 $root/DEBIAN
echo "Source: orbemu" >debian/control
echo "liborbemu 1 orbemu (>= $2)" >$root/DEBIAN/shlibs
echo "activate-noawait ldconfig" >$root/DEBIAN/triggers
gzip -9n $root/usr/share/man/man1/orbemu.1
rm $root/usr/share/man/man1/orbemu-window.1
ln -s orbemu.1.gz $root/usr/share/man/man1/orbemu-window.1.gz
echo "$binaries" | xargs strip --strip-unneeded -R .comment -R .note
strip -D --strip-debug -R .comment $root/usr/lib/liborbemu.a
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
Suggests: python3, python3-pytest, python3-serial
Section: devel
Priority: optional
Description: emulator of Matrix Orbital character displays
 Host programs attach through a virtual serial port, TCP or I2C. It shows the
 panel in a window, runs golden-image tests, and says why a screen is wrong.
END
(cd $root && find usr -type f -print0 | sort -z | xargs -0 md5sum >DEBIAN/md5sums)
chmod -R u=rwX,go=rX $root
dpkg-deb --root-owner-group --build $root .. >/dev/null
