_lzk() {
    local current=${COMP_WORDS[COMP_CWORD]} previous=${COMP_WORDS[COMP_CWORD-1]} words
    # Bash makes a word of the "=" in --option=value.
    if [[ $current == = ]]; then
        current=
    elif [[ $previous == = ]]; then
        previous=${COMP_WORDS[COMP_CWORD-2]}
    fi
    case $previous in
        -F|--format) words='auto xz lzma alone lzip raw' ;;
        -S|--suffix) words='' ;;
        -C|--check) words='none crc32 crc64 sha256' ;;
        --block-size) words='' ;;
        --block-list) words='' ;;
        --flush-timeout) words='' ;;
        --range) words='' ;;
        --max-output) words='' ;;
        -T|--threads) words='' ;;
        -M|--memlimit) words='' ;;
        --memory) words='' ;;
        --memlimit-compress) words='' ;;
        --memlimit-decompress) words='' ;;
        --memlimit-mt-decompress) words='' ;;
        --filters) words='' ;;
        --filters1) words='' ;;
        --filters2) words='' ;;
        --filters3) words='' ;;
        --filters4) words='' ;;
        --filters5) words='' ;;
        --filters6) words='' ;;
        --filters7) words='' ;;
        --filters8) words='' ;;
        --filters9) words='' ;;
        --generate) words='man bash zsh fish' ;;
        *)
            [[ $current == -* ]] || return 0
            words='-z --compress -d --decompress --uncompress -t --test -l --list -k --keep -f --force -c --stdout --to-stdout -F --format -S --suffix --files --files0 --no-sync -0 -1 -2 -3 -4 -5 -6 -7 -8 -9 --fast --best -e --extreme --auto-filter -C --check --block-size --single-block --block-list --flush-timeout --range --recover --single-stream --ignore-check --no-sparse --max-output -T --threads -M --memlimit --memory --memlimit-compress --memlimit-decompress --memlimit-mt-decompress --no-adjust --info-memory --filters --filters1 --filters2 --filters3 --filters4 --filters5 --filters6 --filters7 --filters8 --filters9 --filters-help --lzma2 --lzma1 --x86 --arm --armthumb --arm64 --riscv --powerpc --ia64 --sparc --delta -q --quiet -v --verbose -Q --no-warn --robot --generate -h --help -H --long-help -V --version' ;;
    esac
    compopt +o default 2>/dev/null
    COMPREPLY=($(compgen -W "$words" -- "$current"))
}
complete -o default -F _lzk lzk
