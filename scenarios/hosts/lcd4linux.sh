#!/bin/sh
# Runs Debian's lcd4linux on $ORBEMU_PORT. With a model's name it is told the model; without, it
# detects it. It wants a file that only its owner can read, which git cannot keep.
set -eu
model=
[ $# -eq 0 ] || model="Model '$1'"
file=$(mktemp)
trap 'rm -f "$file"' EXIT
trap 'exit 0' INT TERM
cat >"$file" <<END
Display Module {
    Driver 'MatrixOrbital'
    $model
    Port '$ORBEMU_PORT'
    Speed 19200
    Contrast 160
}
Widget Title {
    class 'Text'
    expression 'lcd4linux'
    prefix '['
    postfix ']'
    width 16
    align 'C'
}
Widget Level {
    class 'Bar'
    expression 63
    min 0
    max 100
    length 16
    direction 'E'
}
Widget Lamp {
    class 'GPO'
    expression 1
    update 200
}
Layout Default {
    Row1 {
        Col1 'Title'
    }
    Row2 {
        Col1 'Level'
    }
    GPO1 'Lamp'
}
Display 'Module'
Layout 'Default'
END
/usr/sbin/lcd4linux -F -q -v -f "$file"
