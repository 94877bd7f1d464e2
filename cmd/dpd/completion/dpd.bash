# Completion of dpd for bash.
_dpd() {
    local words=() word= tail= quote= offer char i
    # COMP_WORDS keeps quotes and is cut at every =, so read the line again, without running any of it.
    # tail is the part of the last word that bash will replace.
    for ((i = 0; i < COMP_POINT; i++)); do
        char=${COMP_LINE:i:1}
        if [[ $char == \\ && $quote != \' ]]; then
            char=${COMP_LINE:(++i):1}
        elif [[ $char == "$quote" ]]; then
            quote= char=
        elif [[ ! $quote ]]; then
            case $char in
            [\"\']) quote=$char char= tail= ;;
            [=:]) word+=$char char= tail= ;;
            [[:space:]])
                [[ $word ]] && words+=("${word/#\~\//$HOME/}")
                word= char= tail=
                ;;
            esac
        fi
        word+=$char tail+=$char
    done
    words+=("$word")
    local head=${word%"$tail"}
    COMPREPLY=()
    {
        read -r offer
        while IFS= read -r word; do
            word=${word#"$head"}
            [[ $quote ]] || printf -v word %q "$word"
            COMPREPLY+=("$word")
        done
    } < <("${words[0]}" __complete "${words[@]:1}" 2>/dev/null)
    case $offer in
    files) compopt -o default 2>/dev/null ;;
    folders) compopt -o dirnames 2>/dev/null ;;
    *) [[ ${COMPREPLY[0]-} == *= ]] && compopt -o nospace 2>/dev/null ;;
    esac
    return 0
}
# The bash of macOS has no compopt.
if type compopt >/dev/null 2>&1; then complete -F _dpd dpd; else complete -o default -F _dpd dpd; fi
