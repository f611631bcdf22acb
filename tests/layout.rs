//! The shape of `src/`: rooms use only lower rooms, and no files use each other.
//!
//! A file uses the file that defines a name it mentions, through any number of re-exports. Neither
//! `mod x;` nor `pub use` is a use, and items under `#[cfg(test)]` are left out. This reads paths
//! and not types, so a method call alone goes unseen.

use std::collections::{BTreeMap, BTreeSet, VecDeque};
use std::fs;

/// From the top down. The rooms of one row do not know each other, and the files that lie directly
/// in `src/` are above them all.
const ROWS: [&[&str]; 11] = [
    &["terminal", "replay", "golden", "serve"],
    &["lesson"],
    &["shell"],
    &["judge"],
    &["lists", "pages"],
    &["backend"],
    &["engine", "system"],
    &["resp"],
    &["reply"],
    &["syntax"],
    &["value"],
];

type Path = Vec<String>;
/// For each file, the files that it uses, each with one of the names that it takes from there.
type Uses = BTreeMap<String, BTreeMap<String, String>>;

#[derive(Default)]
struct Module {
    file: String,
    defined: BTreeSet<String>,
    /// Each with the name that it binds, which is `*` for a glob.
    imports: Vec<(String, Path)>,
    mentions: BTreeSet<Path>,
}

/// Words, `::` and single marks, without comments and literals.
fn tokens(mut rest: &str) -> VecDeque<&str> {
    let mut found = VecDeque::new();
    while let Some(first) = rest.chars().next() {
        let past = |from: usize, end: &str| from + rest[from..].find(end).expect(end) + end.len();
        let word = rest.find(|c: char| !c.is_alphanumeric() && c != '_').unwrap_or(rest.len());
        let hashes = rest[word..].bytes().take_while(|&byte| byte == b'#').count();
        let (length, kept) = match first {
            '/' if rest.starts_with("//") => (past(2, "\n"), false),
            '/' if rest.starts_with("/*") => (past(2, "*/"), false),
            '\'' if rest.starts_with("'\\") => (past(3, "'"), false),
            '\'' if rest.chars().nth(2) == Some('\'') => (past(1, "'"), false),
            '"' => {
                let mut end = 1;
                while rest.as_bytes()[end] != b'"' {
                    end += 1 + usize::from(rest.as_bytes()[end] == b'\\');
                }
                (end + 1, false)
            }
            _ if matches!(&rest[..word], "r" | "br") && rest[word + hashes..].starts_with('"') => {
                (past(word + hashes + 1, &format!("\"{}", "#".repeat(hashes))), false)
            }
            ':' if rest.starts_with("::") => (2, true),
            _ => (word.max(first.len_utf8()), !first.is_whitespace()),
        };
        found.extend(kept.then_some(&rest[..length]));
        rest = &rest[length..];
    }
    found
}

fn nesting(token: &str) -> i32 {
    i32::from(matches!(token, "{" | "(" | "[")) - i32::from(matches!(token, "}" | ")" | "]"))
}

/// Takes a `use` tree and the mark that ends it, which it returns.
fn tree<'a>(
    tokens: &mut VecDeque<&'a str>,
    mut path: Path,
    into: &mut Vec<(String, Path)>,
) -> &'a str {
    let mut name = None;
    loop {
        match tokens.pop_front().expect("a whole `use`") {
            "::" => {}
            "{" => while tree(tokens, path.clone(), into) != "}" {},
            "as" => name = tokens.pop_front().map(str::to_owned),
            "self" => name = path.last().cloned(),
            "*" => name = Some("*".to_owned()),
            end @ ("," | "}" | ";") => {
                into.extend(name.map(|name| (name, path)));
                return end;
            }
            word => {
                path.push(word.to_owned());
                name = (tokens[0] != "::").then(|| word.to_owned());
            }
        }
    }
}

/// Reads a module and its children.
fn read(name: Path, modules: &mut BTreeMap<Path, Module>) {
    let stem = if name.is_empty() { "lib".to_owned() } else { name.join("/") };
    let (file, text) = [format!("{stem}.rs"), format!("{stem}/mod.rs")]
        .into_iter()
        .find_map(|file| fs::read_to_string(format!("src/{file}")).ok().map(|text| (file, text)))
        .expect(&stem);
    let (mut module, mut tokens) = (Module { file, ..Module::default() }, tokens(&text));
    let (mut depth, mut previous) = (0, "");
    while let Some(token) = tokens.pop_front() {
        let next = tokens.front().copied().unwrap_or_default();
        match token {
            "#" if tokens[1] == "cfg" && tokens.iter().take(6).any(|&token| token == "test") => {
                let mut open = 0;
                while tokens.pop_front().is_some_and(|token| {
                    open += nesting(token);
                    open > 0 || !matches!(token, ";" | "}")
                }) {}
            }
            "mod" if tokens[1] == ";" => read([&name[..], &[next.to_owned()]].concat(), modules),
            "use" if next != "<" => {
                let before = module.imports.len();
                tree(&mut tokens, Path::new(), &mut module.imports);
                if !matches!(previous, "pub" | ")") {
                    let paths = module.imports[before..].iter().map(|(_, path)| path.clone());
                    module.mentions.extend(paths);
                }
            }
            "fn" | "struct" | "enum" | "trait" | "type" | "const" | "static" if depth == 0 => {
                module.defined.insert(next.to_owned());
            }
            "macro_rules" => drop(module.defined.insert(tokens[1].to_owned())),
            _ if matches!(previous, "." | "::" | "fn") => {}
            // A lower-case word that stands alone is taken for a variable.
            _ if matches!(next, "::" | "(" | "!") || token.starts_with(char::is_uppercase) => {
                let mut path = vec![token.to_owned()];
                while tokens.front() == Some(&"::") && nesting(tokens[1]) == 0 {
                    path.extend(tokens.drain(..2).skip(1).map(str::to_owned));
                }
                module.mentions.insert(path);
            }
            _ => {}
        }
        depth += nesting(token);
        previous = token;
    }
    modules.insert(name, module);
}

/// The file that defines what `path` means in module `at`. A module, or a name from outside the
/// crate, has none. `seen` keeps globs from leading in a circle.
fn home<'a>(
    modules: &'a BTreeMap<Path, Module>,
    at: &[String],
    path: &[String],
    seen: &mut BTreeSet<(Path, Path)>,
) -> Option<&'a str> {
    let ((first, rest), module) = (path.split_first()?, modules.get(at)?);
    let child = [at, &path[..1]].concat();
    match first.as_str() {
        _ if !seen.insert((at.to_vec(), path.to_vec())) => None,
        "crate" => home(modules, &[], rest, seen),
        "super" => home(modules, at.split_last()?.1, rest, seen),
        "self" => home(modules, at, rest, seen),
        _ if !rest.is_empty() && modules.contains_key(&child) => home(modules, &child, rest, seen),
        _ if module.defined.contains(first) => Some(&module.file),
        _ => match module.imports.iter().find(|(name, _)| name == first) {
            Some((_, import)) if import[0] == *first && !modules.contains_key(&child) => None,
            Some((_, import)) => home(modules, at, &[import, rest].concat(), seen),
            None if path.len() > 8 => None,
            None => (module.imports.iter())
                .filter(|(name, glob)| name == "*" && glob[0] != *first)
                .find_map(|(_, glob)| home(modules, at, &[glob, path].concat(), seen)),
        },
    }
}

fn uses() -> Uses {
    let (mut modules, mut uses) = (BTreeMap::new(), Uses::new());
    read(Path::new(), &mut modules);
    for (name, module) in &modules {
        let used = module.mentions.iter().filter_map(|path| {
            let file = home(&modules, name, path, &mut BTreeSet::new())?;
            (file != module.file).then(|| (file.to_owned(), path.join("::")))
        });
        uses.insert(module.file.clone(), used.collect());
    }
    assert!(uses["library.rs"].keys().any(|file| file.starts_with("engine/")), "{uses:#?}");
    uses
}

/// The shortest way from `start` back to it, as files and the names that lead on from them.
fn circle<'a>(uses: &'a Uses, start: &'a str) -> Option<Vec<(&'a str, &'a str)>> {
    let (mut ways, mut seen) = (VecDeque::from([(start, Vec::new())]), BTreeSet::new());
    while let Some((file, way)) = ways.pop_front() {
        for (used, name) in uses[file].iter().filter(|(used, _)| seen.insert(*used)) {
            let way = [&way[..], &[(file, name.as_str())]].concat();
            if used == start {
                return Some(way);
            }
            ways.push_back((used, way));
        }
    }
    None
}

#[test]
fn no_files_use_each_other() {
    let uses = uses();
    let mut circles = BTreeSet::new();
    for mut circle in uses.keys().filter_map(|file| circle(&uses, file)) {
        let least = (0..circle.len()).min_by_key(|&step| circle[step]).unwrap();
        circle.rotate_left(least);
        let steps = circle.iter().map(|(file, name)| format!("{file} --{name}--> "));
        circles.insert(format!("\n{}{}", steps.collect::<String>(), circle[0].0));
    }
    assert!(circles.is_empty(), "{}", String::from_iter(circles));
}

#[test]
fn a_room_uses_only_the_rows_below_it() {
    let room = |file: &str| file.split_once('/').map(|(room, _)| room.to_owned());
    let row = |file: &str| {
        room(file).map(|room| ROWS.iter().position(|row| row.contains(&&*room)).expect(file))
    };
    let mut faults = String::new();
    for (file, used) in uses() {
        for (used, name) in used {
            if room(&file) != room(&used) && row(&used) <= row(&file) {
                faults += &format!("\n{file} --{name}--> {used}");
            }
        }
    }
    assert!(faults.is_empty(), "{faults}");
}

/// Every file under `folder`.
fn files_under(folder: &str) -> Vec<String> {
    let paths = fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().path());
    let names = paths.map(|path| (path.is_dir(), path.to_str().unwrap().to_owned()));
    names
        .flat_map(|(is_folder, name)| if is_folder { files_under(&name) } else { vec![name] })
        .collect()
}

/// The first name in `source` that would tie it to a terminal, an argument parser or a system.
fn outside_name(source: &str) -> Option<&str> {
    const CRATES: &[&str] = &["rustyline", "clap", "rustix", "libc", "indicatif", "signal_hook"];
    const ANYWHERE: &[&str] = &["Stdin", "Stdout", "Stderr", "IsTerminal", "SystemTime", "Instant"];
    const MACROS: &[&str] = &["print", "println", "eprint", "eprintln", "dbg"];
    const IN_STD: &[&str] = &["os", "fs", "env", "process", "net", "stdin", "stdout", "stderr"];
    let mut tokens = tokens(source.split("#[cfg(test)]").next().unwrap());
    let mut in_std_path = false;
    while let Some(token) = tokens.pop_front() {
        let next = tokens.front().copied().unwrap_or_default();
        in_std_path =
            (in_std_path && token != ";") || (matches!(token, "std" | "io") && next == "::");
        if CRATES.contains(&token)
            || ANYWHERE.contains(&token)
            || (MACROS.contains(&token) && next == "!")
            || (IN_STD.contains(&token) && in_std_path)
        {
            return Some(token);
        }
    }
    None
}

#[test]
fn the_shell_the_judge_and_the_readers_name_no_terminal_argument_parser_or_system() {
    for file in ["src/lesson", "src/shell", "src/judge", "src/lists", "src/pages"]
        .into_iter()
        .flat_map(files_under)
    {
        assert_eq!(outside_name(&fs::read_to_string(&file).unwrap()), None, "{file}");
    }
    for source in
        ["use std::{fmt, os::fd::AsFd};", "io::stdout()", "#[derive(clap::Args)]", "eprintln!()"]
    {
        assert!(outside_name(source).is_some(), "{source}");
    }
}

/// The first name in `source` that ties it to one operating system.
fn system_name(source: &str) -> Option<&str> {
    const CRATES: &[&str] =
        &["rustix", "libc", "signal_hook", "windows_sys", "winapi_util", "dunce"];
    const CONDITIONS: &[&str] = &["target_os", "target_family", "target_env", "target_vendor"];
    let tokens = Vec::from(tokens(source));
    let (mut in_std_path, mut in_condition) = (false, false);
    let found = tokens.windows(3).find(|tokens| {
        let &&[previous, token, next] = tokens else { unreachable!() };
        in_std_path = (in_std_path && token != ";") || (token == "std" && next == "::");
        in_condition =
            (in_condition && !matches!(token, "]" | ";" | "{")) || token.starts_with("cfg");
        CRATES.contains(&token)
            || CONDITIONS.contains(&token)
            || (token == "os" && in_std_path && next != ":")
            || (matches!(token, "unix" | "windows")
                && (in_condition || (previous == "::" && next == "::")))
    });
    found.map(|tokens| tokens[1])
}

#[test]
fn only_the_system_room_knows_the_operating_system() {
    for file in files_under("src").iter().filter(|file| !file.starts_with("src/system/")) {
        if file.ends_with(".rs") {
            assert_eq!(system_name(&fs::read_to_string(file).unwrap()), None, "{file}");
        }
    }
    for source in [
        "use std::{fmt, os::fd::AsFd};",
        "use rustix::io::Errno;",
        "#[cfg(not(unix))] fn f() {}",
        "if cfg!(windows) {}",
        "#[cfg(target_os = \"linux\")]",
        "use crate::system::unix::file;",
    ] {
        assert!(system_name(source).is_some(), "{source}");
    }
}

#[test]
fn the_main_rooms_have_at_most_ten_loose_files() {
    for room in ["engine", "shell", "reply", "backend", "terminal", "lists"] {
        let loose = files_under(&format!("src/{room}"))
            .into_iter()
            .filter(|file| file.matches('/').count() == 2);
        assert!(loose.count() <= 10, "group the files of src/{room} by job");
    }
}
