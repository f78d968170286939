patool() { "$PYTHONPATH/bin/patool" --non-interactive "$@"; }
patool create new.7z t
patool list new.7z >listing
grep 'lzk7z' listing
grep 't/sub/c.txt' listing
patool test new.7z
patool extract --outdir out new.7z
diff -r t out/t
patool extract --password secret --outdir secret he.7z
cmp t/a.txt secret/t/a.txt
if patool test bad.7z; then exit 1; fi
