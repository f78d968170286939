# The files that every line starts with. `7zz` is the real one.
set -e
mkdir -p t/sub t/skip t/empty t/lib/build
seq 2000 >t/a.txt
seq 50 >t/b.log
seq 7 >t/sub/c.txt
echo h >t/.hidden
cp /bin/true t/run.exe
echo d >t/sub/e.dll
echo x >t/skip/x.cfl
echo o >t/lib/build/o
echo b >t/sub/build
: >t/zero
chmod 700 t/skip
find t -exec touch -d 2024-03-04 {} +
7zz a in.7z t
7zz a -psecret enc.7z t
7zz a -psecret -mhe he.7z t
7zz a -mx0 -v8k vol.7z t
tar cf - t | 7zz a -si t.tar.7z
(cd t && bsdtar -cf ../dot.7z --format 7zip ./a.txt ./sub)
7zz a -mx0 -mhc=off bad.7z t/a.txt t/b.log
printf X | dd of=bad.7z bs=1 seek=40 conv=notrunc
xz -c t/a.txt >f.xz
xz -F lzma -c t/a.txt >g.lzma
printf 't/a.txt\nt/sub\n' >list.txt
echo new >t/new.txt
touch -d 2024-05-06 t/new.txt t f.xz g.lzma
