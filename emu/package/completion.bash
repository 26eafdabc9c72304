# bash completion for orbemu. Options and models come from the program, so they are never stale.

_orbemu_words() {
    local program=$1 command=$2 previous=$3 current=$4
    case $previous in
    --model) "$program" models | awk 'NR > 1 { print $1 }' ;;
    --font) echo japanese european cyrillic vfd ;;
    --color) echo yellow-green ice-blue inverse-red inverse-yellow inverse-blue ;;
    --timing) echo instant real ;;
    --jumper) echo override ttl 9600 i2c ;;
    --quirk) echo vfd-levels-reversed leds-reversed ;;
    --from) echo auto raw hex decimal string timestamps strace socat spy sigrok csv ;;
    --onewire) echo ds18b20 ;;
    --view) echo window none "$([[ $command == run ]] && echo terminal)" ;;
    *)
        if ((COMP_CWORD == 1)); then
            echo run test ctl attach replay decode models --help --version
        elif [[ $current == -* ]]; then
            "$program" "$command" --help 2>/dev/null | sed -n 's/^  \(-., \)\?\(--[a-z0-9-]*\).*/\2/p'
            echo --help
        elif [[ $command == ctl ]] && ((COMP_CWORD == 3)); then
            # from the rows, by make docs
            echo expect screenshot update send drain press hold release wait advance timeout gaps settle power unplug plug jumper stall resume i2c onewire screen state watch fan
            # end of the rows
        fi
        ;;
    esac
}

_orbemu() {
    mapfile -t COMPREPLY < <(compgen -W "$(_orbemu_words "$1" "${COMP_WORDS[1]}" "$3" "$2")" -- "$2")
}

complete -o default -F _orbemu orbemu
