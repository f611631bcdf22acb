//! Replacing a file, as `:save`, `replay --fix` and the journal all do.

use std::fs::{self, Permissions};
use std::io::Write;
use std::os::unix::fs::{MetadataExt, PermissionsExt, chown, symlink};
use std::os::unix::process::CommandExt;
use std::process::Command;
use std::sync::mpsc;

use crate::support::mock::Mock;
use crate::support::{Conversation, Folder, Ran, SETSH, eventually, feed, isolated, run, setsh};

const PAGE: &str =
    "redis> FLUSHDB\nOK\nredis> SADD k a\n(integer) 1\nredis> SCARD k\n(integer) 9\n";

fn save(path: &str) -> String {
    format!("SADD k x\n:save k {path}\n")
}

/// Enough changes to have a journal compacted.
fn churn() -> String {
    format!("SET churn {}\n", "x".repeat(9000)).repeat(40)
}

fn read(path: impl AsRef<std::path::Path>) -> String {
    fs::read_to_string(path).unwrap()
}

#[test]
fn links_are_followed_and_attributes_kept() {
    let folder = Folder::new();
    let [link, list, circle] = ["link", "list", "circle"].map(|name| folder.path(name));
    symlink("list", &link).unwrap();
    run(&[], save(&link)).ok();
    assert_eq!(read(&list), "x\n");
    fs::set_permissions(&list, Permissions::from_mode(0o604)).unwrap();
    let flags = rustix::fs::XattrFlags::empty();
    let has_attributes = rustix::fs::setxattr(&list, "user.note", b"kept", flags).is_ok();
    run(&[], format!("SADD k y\n{}", save(&link))).ok();
    assert_eq!(
        (read(&list).as_str(), fs::metadata(&list).unwrap().mode() & 0o777),
        ("y\nx\n", 0o604)
    );
    assert_eq!(rustix::fs::getxattr(&list, "user.note", &mut [0; 8]).is_ok(), has_attributes);
    symlink("circle", &circle).unwrap();
    run(&[], save(&circle)).unable(&["symbolic links"]);
    assert_eq!(fs::read_dir(folder.root()).unwrap().count(), 3);
}

#[test]
fn an_open_stream_is_added_to() {
    let folder = Folder::new();
    for (path, redirection, expected) in [
        ("/dev/stdout", ">>log", "earlier\n1\nx\n1\nlater\n"),
        ("/dev/stdout", ">log", "1\nx\n1\nlater\n"),
        ("log", ">>log", "earlier\n1\nx\n1\nlater\n"),
        ("/dev/stderr", "2>>log", "earlier\nx\n"),
        ("/dev/fd/3", "3>>log", "earlier\nx\n"),
        ("/dev/fd/3", "3<log", "earlier\n"),
    ] {
        let log = folder.write("log", "earlier\n");
        let mut shell = isolated("sh");
        shell
            .args(["-c", &format!("exec \"$0\" --raw {redirection}"), SETSH])
            .current_dir(folder.root());
        feed(&mut shell, save(path) + "ECHO later");
        assert_eq!(read(log), expected, "{path} {redirection}");
    }
}

#[test]
fn save_leaves_a_file_that_took_the_name_meanwhile() {
    let (folder, (release, released)) = (Folder::new(), mpsc::channel());
    let (mock, list) = (Mock::start(move |_| released.recv().ok()), folder.write("list", "old"));
    std::thread::scope(|scope| {
        scope.spawn(|| {
            assert!(eventually(|| mock.heard().len() == 1));
            fs::rename(folder.write("other", "new"), &list).unwrap();
            release.send("*2\r\n$1\r\n0\r\n*1\r\n$1\r\nx\r\n".to_owned()).unwrap();
        });
        let args = ["-p", &mock.port, "--reply-timeout", "0", ":save", "k", &list];
        run(&args, "").unable(&["changed it meanwhile"]);
    });
    assert_eq!(read(&list), "new");
}

#[test]
fn a_journal_leaves_a_file_that_took_its_name_or_its_place() {
    type Swap = fn(&str, &str) -> std::io::Result<()>;
    let swaps: [Swap; 3] = [
        |backup, db| fs::rename(backup, db),
        |backup, db| fs::copy(backup, db).map(drop),
        |backup, db| fs::rename(db, format!("{db}.old")).and_then(|()| fs::rename(backup, db)),
    ];
    for swap in swaps {
        for script in [String::new(), churn()] {
            let folder = Folder::new();
            let (backup, db) = (folder.path("backup"), folder.path("db"));
            run(&["--db", &backup, "SADD", "k", "precious"], "").ok();
            let (before, mut shell) = (read(&backup), Conversation::start(&["--db", &db]));
            assert_eq!(shell.say("PING"), "PONG");
            swap(&backup, &db).unwrap();
            // A journal that has lost its file refuses the first write, and hangs up.
            let _ = shell.input.write_all(script.as_bytes());
            drop(shell.input);
            shell.process.0.wait().unwrap();
            assert_eq!(read(&db), before);
        }
    }
}

#[test]
fn compaction_removes_only_its_own_leftover() {
    let folder = Folder::new();
    let (db, scratch) = (folder.path("db"), folder.write("db.compacting", "my notes"));
    run(&["--db", &db], churn()).ok();
    assert!(fs::metadata(&db).unwrap().len() < 100_000 && read(&scratch) == "my notes");
    fs::write(&scratch, &fs::read(&db).unwrap()[..200]).unwrap();
    run(&["--db", &db], churn()).ok();
    assert_eq!(fs::read_dir(folder.root()).unwrap().count(), 1);
}

#[test]
#[ignore = "needs cc"]
fn a_folder_that_cannot_be_synced_is_borne_with() {
    const SHIM: &str = "#include <errno.h>\n#include <sys/stat.h>\n#include <unistd.h>\n\
        int fsync(int fd) { struct stat s; fstat(fd, &s);\n\
        if (!S_ISDIR(s.st_mode)) return fdatasync(fd); errno = CODE; return -1; }";
    let folder = Folder::new();
    let shim = folder.path("shim.so");
    for (code, exit) in [("EINVAL", 0), ("EIO", 2)] {
        let mut compiler = Command::new("cc");
        feed(
            compiler.args(["-shared", "-fPIC", "-xc", "-", "-o", &shim]),
            SHIM.replace("CODE", code),
        )
        .ok();
        for (args, script) in [
            (&["--db", &folder.path(code)][..], "SADD k x".to_owned()),
            (&[], save(&folder.path("list"))),
            (&["replay", "--fix", &folder.write("page.md", PAGE)], String::new()),
        ] {
            assert_eq!(
                feed(setsh(args).env("LD_PRELOAD", &shim), script).code,
                exit,
                "{code} {args:?}"
            );
        }
    }
}

mod as_root {
    use super::*;

    const OTHER: u32 = 12345;

    fn give(path: &str, owner: u32, mode: u32) {
        chown(path, Some(owner), Some(owner)).unwrap();
        fs::set_permissions(path, Permissions::from_mode(mode)).unwrap();
    }

    fn identity(path: &str) -> (u32, u32, u32) {
        let file = fs::metadata(path).unwrap();
        (file.uid(), file.gid(), file.mode() & 0o7777)
    }

    #[test]
    #[ignore = "needs root"]
    fn the_owner_is_kept() {
        let folder = Folder::new();
        let files =
            [folder.write("db", ""), folder.write("list", "old"), folder.write("page.md", PAGE)];
        files.iter().for_each(|file| give(file, OTHER, 0o640));
        let [db, list, page] = &files;
        run(&["--db", db], churn() + &save(list)).ok();
        run(&["replay", "--fix", page], "").ok();
        assert!(read(db).len() < 100_000 && read(list) == "x\n" && !read(page).contains('9'));
        assert_eq!(files.map(|file| identity(&file)), [(OTHER, OTHER, 0o640); 3]);
    }

    #[test]
    #[ignore = "needs root"]
    fn the_right_to_write_the_file_decides_and_not_its_folder() {
        let (folder, programs) = (Folder::new(), Folder::new());
        give(&programs.path(""), 0, 0o755);
        // Copied by another process, so that no fork of this one holds it open for writing.
        feed(Command::new("cp").args([SETSH, &programs.path("setsh")]), "").ok();
        let as_other = |args: &[&str], script: &str| -> Ran {
            feed(isolated(&programs.path("setsh")).args(args).uid(OTHER).gid(OTHER), script)
        };
        for (folder_mode, owner, mode, may) in [
            (0o777, 0, 0o644, false),
            (0o777, 0, 0o666, true),
            (0o755, OTHER, 0o644, true),
            (0o733, OTHER, 0o600, true),
        ] {
            give(&folder.path(""), 0, folder_mode);
            let (list, page) = (folder.write("list", "theirs\n"), folder.write("page.md", PAGE));
            [&list, &page].into_iter().for_each(|file| give(file, owner, mode));
            let codes =
                [as_other(&[], &save(&list)).code, as_other(&["replay", "--fix", &page], "").code];
            assert_eq!(codes, [if may { 0 } else { 2 }; 2]);
            assert_eq!((read(&list) == "x\n", read(&page) != PAGE), (may, may));
            assert_eq!([identity(&list), identity(&page)], [(owner, owner, mode); 2]);
            assert_eq!(fs::read_dir(folder.root()).unwrap().count(), 2);
        }
    }
}
