# Completion of dpd for fish.
function __dpd_complete
    set -l line (commandline -opc | string replace -r '^~/' "$HOME/")
    set -l typed (commandline -ct | string unescape)
    set -l offer ($line[1] __complete $line[2..-1] "$typed" 2>/dev/null)
    switch "$offer[1]"
        case files
            __fish_complete_path (string replace -r -- '^--[^=]*=' '' "$typed")
        case folders
            __fish_complete_directories "$typed"
        case words
            string join \n -- $offer[2..-1]
    end
end
complete -c dpd -f -a '(__dpd_complete)'
