# What has no counterpart in 7z.exe. Each paragraph starts afresh with the files of the fixture, and must exit with 0.

# lzk expands wildcards
$LZK 't\*.TXT' 't/s*/*.dll'; test -f t/a.txt.xz -a -f t/new.txt.xz -a -f t/sub/e.dll.xz -a -f t/b.log
$LZK -d 't\*.xz'; seq 2000 | cmp - t/a.txt

# lzk takes long paths and read-only files
d=$(printf 'long-name-%060d/' 1 2 3 4 5); mkdir -p $d; cp t/a.txt $d; chmod a-w $d/a.txt
$LZK ${d}a.txt; test ! -e $d/a.txt; $LZK -d ${d}a.txt.xz; cmp t/a.txt $d/a.txt; ls -l $d | grep '^-r--'

# lzk passes bytes through pipes unchanged
$LZK <t/run.exe | xz -d | cmp - t/run.exe; xz <t/run.exe | $LZK -d | cmp - t/run.exe

# a console gets Unicode
echo 1 >é日; $Z a n.7z é日; script -qec "$Z l n.7z" /dev/null | grep é日
script -qec "$LZK -v é日" /dev/null | grep é日

# Ctrl-C leaves the old archive and no draft
cp in.7z before; yes | interrupt_at '.lzk7z-*/in.7z' $Z a -si in.7z || test $? = 255
cmp before in.7z; test "$(echo .lzk7z-*)" = '.lzk7z-*'

# Ctrl-C leaves the input of lzk and no partial output
truncate -s 20G huge; interrupt_at huge.xz $LZK huge || test $? = 255
test -f huge; test ! -e huge.xz; rm huge
