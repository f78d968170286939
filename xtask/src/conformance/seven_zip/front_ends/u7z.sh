u7z=/usr/lib/mc/extfs.d/u7z
$u7z list in.7z >ours
MC_TEST_EXTFS_LIST_CMD=7zz $u7z list in.7z | cmp - ours
grep -E '^-rw.* 8893 03-04-2024 00:00:00 +t/a.txt$' ours
$u7z copyin in.7z t/sub/z.txt t/new.txt
$u7z copyout in.7z t/sub/z.txt copy
cmp copy t/new.txt
$u7z copyout dot.7z ./a.txt copy
cmp copy t/a.txt
$u7z mkdir in.7z made
$u7z rm in.7z t/a.txt
$u7z rmdir in.7z t/empty
$u7z list in.7z >ours
grep '^d.* made$' ours
if grep -E 't/a.txt|t/empty' ours; then exit 1; fi
7z t in.7z
