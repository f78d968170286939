apack new.7z t
als new.7z >listing
grep 'lzk7z' listing
grep 't/sub/c.txt' listing
mkdir out
aunpack -X out new.7z
diff -r t out/t
# atool has no command to test, but acat verifies what it reads.
acat new.7z t/a.txt | cmp - t/a.txt
if acat bad.7z >/dev/null; then exit 1; fi
