#!/bin/sh
# write.sh PROGRAMS RELEASE: fills RELEASE/files from RELEASE/input, with the lzk and lzk7z that
# are in the folder PROGRAMS. A file's name starts with the name of its input.
set -eu
programs=$(cd "$1" && pwd)
mkdir -p "$2/files"
cd "$2/input"

stream() {
    name=$1
    shift
    "$programs/lzk" -c "$@" <"${name%%.*}" >"../files/$name"
}

archive() {
    name=$1
    shift
    "$programs/lzk7z" a -bso0 "$@" "../files/tree.$name.7z" tree
}

for pair in xz:xz lzma:lzma lzip:lz; do
    format=${pair%:*} suffix=${pair#*:}
    for level in 0 3 6 9e; do stream "mixed.$level.$suffix" -F "$format" "-$level"; done
    stream "empty.$suffix" -F "$format"
done
for check in none crc32 sha256; do stream "mixed.$check.xz" -C "$check"; done
for filter in x86 arm armthumb arm64 riscv powerpc ia64 sparc delta; do
    stream "mixed.$filter.xz" "--$filter" --lzma2
done
stream mixed.auto-filter.xz --auto-filter
stream mixed.single-block.xz --single-block
stream mixed.blocks.xz --block-size=2000
stream mixed.members.lz -F lzip --block-size=2000
stream mixed.lp2.lzma -F lzma --lzma1=lc=0,lp=2,pb=0
stream mixed.lzma1 -F raw --lzma1
stream mixed.lzma2 -F raw --lzma2
stream false-trailer.lz -F lzip

# Blocks that are long enough to be decoded on threads.
for _ in $(seq 300); do cat mixed; done >repeated
stream repeated.xz -1 --block-size=700000
stream repeated.lz -1 -F lzip --block-size=700000
rm repeated

for level in 0 1 5 9; do archive "mx$level" "-mx$level"; done
for filter in BCJ BCJ2 ARM64 RISCV Swap2 Swap4; do archive "$filter" "-mf=$filter"; done
archive delta -mf=Delta:2
archive lzma -m0=LZMA
archive not-solid -ms=off
archive encrypted -psecret
archive encrypted-header -psecret -mhe
archive volumes -v1k
