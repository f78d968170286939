//! What needs a Unix system: other users, terminals, and calls that are made to fail.

use std::fs;
use std::process::Command;

use crate::support::Sandbox;

/// Runs `script` in a folder with the file `f`, with `$Z` naming the program.
#[track_caller]
fn passes(script: &str) {
    let dir = Sandbox::with(&["f"]);
    // A copy, since another user may not be able to reach the original.
    let program = dir.path("lzk7z");
    fs::copy(env!("CARGO_BIN_EXE_lzk7z"), &program).unwrap();
    let prelude = r#"chmod 777 .; umask 022
        nobody() { if [ "$(id -u)" = 0 ]; then setpriv --reuid=65534 --regid=65534 --clear-groups "$@"; else "$@"; fi; }"#;
    let mut shell = Command::new("sh");
    shell
        .arg("-exc")
        .arg(format!("{prelude}\n{script}"))
        .current_dir(dir.path(""))
        .env("Z", program);
    let output = shell.output().unwrap();
    assert!(output.status.success(), "{}", String::from_utf8_lossy(&output.stderr));
}

#[test]
fn a_name_from_a_listing_selects_its_entry() {
    passes(
        r#"for name in "$(printf 'a\342\200\216b')" "$(printf 'c\033d')" 'e\f'; do
            rm -f x.7z; echo hi >"$name"; $Z a x.7z "$name"
            $Z e -so x.7z "$($Z l -ba -slt x.7z | sed -n 's/^Path = //p')" | grep hi
        done
        $Z a y.7z f; $Z rn y.7z f ../f; $Z d y.7z f; $Z e -so y.7z ../f | cmp - f"#,
    );
}

#[test]
fn a_read_only_directory_is_extracted_twice() {
    passes(
        "nobody sh -ec 'mkdir d; cp f d; chmod 555 d; $Z a a.7z d; $Z x -oo a.7z; $Z x -y -oo a.7z; chmod 755 d o/d'",
    );
}

#[test]
fn an_unreadable_file_is_kept_by_sdel_and_stops_sse() {
    passes(
        r#"nobody sh -ec 'cp f a; cp f b; chmod 0 b
            $Z a -sse x.7z a b || test $? = 2; test ! -e x.7z
            $Z a -sdel x.7z a b || test $? = 1; test ! -e a; test -e b'"#,
    );
}

#[cfg(target_os = "linux")]
mod linux {
    use super::passes;

    #[test]
    fn a_terminal_gets_names_escaped() {
        passes(
            r#"cp f "$(printf 'a\033[2J')"; $Z a x.7z a*; script -qec "$Z l x.7z; $Z t -bb1 x.7z" /dev/null >seen
            test "$(grep -cF 'a\x1b[2J' seen)" = 2; test "$(grep -c "$(printf '\033')" seen)" = 0"#,
        );
    }

    #[test]
    fn errors_of_close_are_reported_and_a_missing_sync_is_none() {
        passes(
            r#"$Z a a.7z f; $Z a a.xz f; closing='strace -f -o /dev/null -e trace=close -e inject=close:error=EDQUOT'
            if $closing -P "$PWD/o/f" $Z x "-o$PWD/o" a.7z; then exit 1; fi; test ! -e o/f
            if $closing -P "$PWD/out" $Z x -so a.7z >out; then exit 1; fi
            syncing='strace -f -o /dev/null -e trace=fsync -e inject=fsync:error'
            if $syncing=EIO $Z a -sdel b.7z f; then exit 1; fi; test -e f; test ! -e b.7z
            $syncing=EOPNOTSUPP $Z a -sdel -v1k b.7z f; test ! -e f; test -e b.7z.001"#,
        );
    }

    #[test]
    fn a_draft_is_private_from_its_first_moment() {
        passes(
            r#"$Z a a.7z f; chmod 640 a.7z; strace -f -o trace -e trace=%file $Z a a.7z f
            grep -E 'mkdir.*lzk7z-.*0700' trace; grep -E 'lzk7z-.*/a.7z.*O_CREAT.*0600' trace
            test "$(stat -c %a a.7z)" = 640
            # The superuser's archive, changed by someone who is not in its group.
            if [ "$(id -u)" = 0 ]; then chmod 664 a.7z; nobody $Z a a.7z f; test "$(stat -c %a a.7z)" = 644; fi"#,
        );
    }

    #[test]
    fn a_work_directory_may_be_on_another_file_system() {
        passes(
            "$Z a a.7z f; chmod 600 a.7z; cp f g; $Z a -w/dev/shm a.7z g; $Z e -so a.7z g | cmp - g; ls -l a.7z | grep '^-rw-------'",
        );
    }
}
