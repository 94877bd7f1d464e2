#compdef dpd
# Completion of dpd for zsh.
_dpd() {
    local -a line offer
    line=("${(@Q)words[1,CURRENT-1]}" "${(Q)PREFIX}")
    line=("${(@)line/#\~\//$HOME/}")
    offer=("${(@f)$("$line[1]" __complete "${(@)line[2,-1]}" 2>/dev/null)}")
    case $offer[1] in
    files) compset -P '--*='; _files ;;
    folders) compset -P '--*='; _files -/ ;;
    *)
        shift offer
        compadd -S '' -- ${(M)offer:#*=}
        compadd -- ${offer:#*=}
        ;;
    esac
    (( compstate[nmatches] ))
}
# Loaded from fpath, this file is the function's first call.
if [[ $funcstack[1] == _dpd ]]; then _dpd "$@"; else compdef _dpd dpd; fi
