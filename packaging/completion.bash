# shellcheck shell=bash
# Bash completion for laneforge. The words come from its own help, so they cannot fall behind.
_laneforge() {
    local current=${COMP_WORDS[COMP_CWORD]} commands words='' name=${COMP_WORDS[1]}
    commands=$("${COMP_WORDS[0]}" --help | sed -n '/^Commands:/,/^$/s/^  \([a-z-]*\( [a-z-]\+\)\?\)  .*/\1/p')
    [[ $commands == *"$name "* ]] && name="$name ${COMP_WORDS[2]}"
    if ((COMP_CWORD == 1)); then
        words="--help --version $(cut -d ' ' -f 1 <<<"$commands" | sort -u)"
    elif ((COMP_CWORD == 2)) && [[ $name == *' '* ]]; then
        words=$(sed -n "s/^${COMP_WORDS[1]} //p" <<<"$commands")
    elif [[ $current == -* ]]; then
        # shellcheck disable=SC2086 # a command may be two words
        words="--help $("${COMP_WORDS[0]}" $name --help 2>/dev/null | sed -n 's/^  \(-o, \)\?\(--[a-z0-9-]*\).*/\2/p')"
    fi
    mapfile -t COMPREPLY < <(compgen -W "$words" -- "$current")
}
complete -o default -F _laneforge laneforge
