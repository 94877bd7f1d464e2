# Completion of dpd for bash.
_dpd() {
    local words offer word i typed=${COMP_LINE:0:COMP_POINT} IFS=$' \t\n'
    # COMP_WORDS is cut at every =, so read the line again. Without -r, read undoes backslashes.
    read -a words <<<"$typed."
    for i in "${!words[@]}"; do
        word=${words[i]//[\"\']/}
        words[i]=${word/#\~\//$HOME/}
    done
    words[i]=${words[i]%.}
    # Only what follows the last = is replaced.
    local tail=${words[i]##*=}
    local head=${words[i]%"$tail"}
    COMPREPLY=()
    {
        read -r offer
        while IFS= read -r word; do
            printf -v word %q "${word#"$head"}"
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
