# Turns a file of dot pictures into C initializers. Run with -v rom=1 to keep the Unicode map.

function fail(why) {
    printf "%s:%d: %s\n", FILENAME, FNR, why > "/dev/stderr"
    failed = 1
    exit 1
}

function row_value(picture,    value, x) {
    if (picture !~ /^[.#][.#][.#][.#][.#]$/)
        fail("\"" picture "\" is not five dots")
    for (x = 1; x <= 5; x++)
        value = value * 2 + (substr(picture, x, 1) == "#")
    return value
}

/^;/ || NF == 0 { next }

line > 0 && NF != glyphs { fail("expected " glyphs " entries, one for each code above") }

{
    glyphs = NF
    for (i = 1; i <= NF; i++) {
        if (line == 0) {
            code[i] = $i
            rows[i] = ""
        } else if (line == 1) {
            unicode[i] = $i == "-" ? "0" : "0x" substr($i, 3)
        } else {
            rows[i] = rows[i] row_value($i) ","
        }
    }
    if (++line < 10)
        next
    for (i = 1; i <= NF; i++) {
        if (rom)
            printf "[0x%s] = {%s, {%s}},\n", code[i], unicode[i], rows[i]
        else
            printf "[0x%s] = {%s},\n", code[i], rows[i]
    }
    line = 0
}

END {
    if (!failed && line != 0)
        fail("the last glyphs have fewer than eight rows")
}
