# The files that every case starts with. The text file "a" is there already; `xz` is the real one.
set -e
: >empty
xz -c a >b.xz
xz -F lzma -c a >c.lzma
xz -c empty >nothing.xz
cp b.xz d.txz
cp c.lzma e.tlz
cp b.xz unnamed
cp a plain.xz
head -c 1000 b.xz >cut.xz
cat b.xz a >trailing.xz
cat c.lzma a >trailing.lzma
{
    xz -T2 -C sha256 --block-size=15000 --x86=start=4096 --delta=dist=2 --lzma2=dict=96KiB -c a
    head -c 12000 /dev/zero
    xz -C none -c empty
    xz -T1 -C crc32 --block-list=1,20000 --arm --lzma2=preset=0 -c a
    xz -C none -c a
} >many.xz
mkdir tree
cp a empty tree
chmod 640 a
chmod 705 b.xz
touch -t 200102030405.06 ./* tree/*
