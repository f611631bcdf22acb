//! The backup and the picture that the web page gets from the shell.

use std::cell::Cell;
use std::{fs, io};

use setsh::frontend::{BackupUpdate, Caveat, Host, Language, MemoryFiles, Sandbox};

thread_local! {
    static NOW: Cell<i64> = const { Cell::new(1_000_000) };
}

fn restore(saved: &[u8]) -> Option<Sandbox> {
    restore_with(MemoryFiles::default(), saved)
}

fn restore_with(files: MemoryFiles, saved: &[u8]) -> Option<Sandbox> {
    let (output, messages) = (Box::new(io::sink()), Box::new(io::sink()));
    let host = Host {
        output,
        messages,
        width: || 80,
        language: Language::English,
        clock: || NOW.get(),
        sleep: None,
    };
    Sandbox::restore(host, files, 1, usize::MAX, saved)
}

struct Page {
    sandbox: Sandbox,
    saved: Vec<u8>,
}

impl Page {
    fn after(script: &str) -> Self {
        let mut page = Self { sandbox: restore(b"").unwrap(), saved: Vec::new() };
        script.lines().for_each(|line| page.run(line));
        page
    }

    fn run(&mut self, line: &str) {
        self.sandbox.run(line);
        let mut bytes: Vec<u8> = Vec::new();
        if self.sandbox.update_backup(|part| bytes.extend(part)) == BackupUpdate::Replace {
            self.saved.clear();
        }
        self.saved.extend(bytes);
    }

    /// The formula, and the members of the regions in its result.
    fn lit(&mut self) -> Option<(String, Vec<String>)> {
        let diagram = self.sandbox.diagram()?;
        let lit = diagram.regions.into_iter().filter(|region| region.is_in_result);
        Some((diagram.formula?, lit.flat_map(|region| region.members).collect()))
    }

    fn caveat(&mut self) -> Option<Caveat> {
        self.sandbox.diagram().unwrap().caveat
    }
}

/// The selected database, in an order that does not depend on its history.
fn contents(sandbox: &mut Sandbox) -> (usize, Vec<String>) {
    let mut keys = sandbox.keys();
    for key in keys.listed.iter_mut().filter(|key| key.type_name == "set") {
        key.elements.sort();
        key.elements.truncate(if key.elements.len() == key.size { key.size } else { 0 });
    }
    let mut listed: Vec<_> = keys.listed.iter().map(|key| format!("{key:?}")).collect();
    listed.sort();
    (keys.database, listed)
}

#[test]
fn the_backup_rebuilds_the_data_after_each_command_of_each_conformance_transcript() {
    let mut commands = 0;
    for file in fs::read_dir(concat!(env!("CARGO_MANIFEST_DIR"), "/tests/conformance")).unwrap() {
        let (text, mut page) = (fs::read_to_string(file.unwrap().path()).unwrap(), Page::after(""));
        for line in text.lines().filter_map(|line| line.strip_prefix("redis> ")) {
            page.run(line);
            let restored = &mut restore(&page.saved).unwrap();
            assert_eq!(contents(restored), contents(&mut page.sandbox), "after {line}");
            commands += 1;
        }
    }
    assert!(commands > 400, "{commands}");
}

#[test]
fn a_key_outlives_a_deadline_that_was_postponed_but_not_one_that_has_passed() {
    let page = Page::after("SETRANGE kept 999 x\nEXPIRE kept 5\nEXPIRE kept 60\nSET gone x EX 5");
    NOW.set(NOW.get() + 10_000);
    let keys = restore(&page.saved).unwrap().keys().listed;
    let deadlines: Vec<_> = keys.iter().map(|key| (&*key.name, key.seconds_left)).collect();
    assert_eq!(deadlines, [("kept", Some(50))]);
}

#[test]
fn the_backup_does_not_grow_with_the_number_of_writes() {
    let value = "v".repeat(1000);
    let mut page = Page::after(&format!("SADD s x\nSELECT 5\n3000 SET k {value}\nSELECT 0"));
    assert!(page.saved.len() < 2000, "{}", page.saved.len());
    page.run("SADD s y");
    let mut restored = restore(&page.saved).unwrap();
    assert_eq!(contents(&mut restored), contents(&mut page.sandbox));
    restored.run("SELECT 5");
    assert_eq!(restored.keys().listed[0].size, 1000);
}

#[test]
fn a_backup_that_is_cut_short_is_refused() {
    let saved = Page::after("SADD s x").saved;
    assert!((1..saved.len()).all(|length| restore(&saved[..length]).is_none()));
}

#[test]
fn a_command_that_replaces_its_operand_is_drawn_as_it_found_the_sets() {
    let mut page = Page::after("SADD a x y\nSADD b y z\nSDIFFSTORE b a b");
    assert_eq!(page.lit(), Some(("b = a − b".into(), vec!["x".into()])));
    assert_eq!(page.caveat(), Some(Caveat::Replaced("b".into())));
    page.run("SCARD b");
    assert_eq!(page.lit(), None);
}

#[test]
fn a_limit_is_noted_only_if_it_stops_the_count() {
    for (line, limit) in [
        ("SINTERCARD 2 a b LIMIT 1", Some(1)),
        ("SUNIONCARD 2 a b APPROX limit 9 limit 3", Some(3)),
        ("SDIFFCARD 2 a missing LIMIT 2", Some(2)),
        ("SINTERCARD 2 a b LIMIT 2", None),
        ("SINTERCARD 2 a b LIMIT 0", None),
        ("SUNIONCARD 3 a LIMIT 1", None),
        ("SUNION a LIMIT 1", None),
    ] {
        let mut page = Page::after(&format!("SADD a w x y\nSADD b x y z\n{line}"));
        assert_eq!(page.caveat(), limit.map(Caveat::Limited), "{line}");
    }
}

#[test]
fn a_stored_result_is_lit_only_while_the_destination_equals_it() {
    for store in ["SINTERSTORE both a b", ":calc both = a & b"] {
        let after = |change| Page::after(&format!("SADD a x y\nSADD b y\n{store}\n{change}"));
        for change in
            ["SADD b x", "SADD both x", "SADD both x\nSREM both y", "DEL both", "SET both y"]
        {
            let outdated = Caveat::Outdated { key: "both".into(), formula: "a ∩ b".into() };
            let diagram = after(change).sandbox.diagram().unwrap();
            assert_eq!((diagram.formula, diagram.caveat), (None, Some(outdated)), "{change}");
            assert!(diagram.regions.iter().all(|region| !region.is_in_result), "{change}");
        }
        for change in ["SADD b z", "SADD b x\nSREM b x"] {
            let lit = after(change).lit();
            assert_eq!(lit, Some(("both = a ∩ b".into(), vec!["y".into()])), "{change}");
        }
    }
    assert_eq!(Page::after("SADD a x\nSINTERSTORE none a b").caveat(), None);
}

#[test]
fn only_a_command_that_has_compared_two_or_three_sets_is_drawn() {
    for script in [
        "SINTER a a",
        "SINTER a b c d",
        "SINTER a text",
        "SINTERCARD 2 a b LIMIT -1",
        "MULTI\nSINTER a b",
        ":calc a & @missing.txt",
        "SINTER a b\nSINTER a",
        "SINTER a b\nSELECT 1",
        "2 SDIFFSTORE b a b",
    ] {
        let mut page = Page::after(&format!("SADD a x\nSADD b x\nSET text x\n{script}"));
        assert_eq!(page.lit(), None, "{script}");
    }
    let mut page = Page::after("SADD a x\nSADD b x\n2 SINTERCARD 3 a b a LIMIT 5");
    assert_eq!(page.lit(), Some(("a ∩ b ∩ a".into(), vec!["x".into()])));
}

#[test]
fn a_long_name_is_cut_between_characters_and_an_empty_one_is_visible() {
    let mut page = Page::after(&format!("SADD x{} \"\"", "猫".repeat(100)));
    let key = &page.sandbox.keys().listed[0];
    assert_eq!(key.name, format!("x{}…", "猫".repeat(39)));
    assert_eq!(key.elements, [("\"\"".into(), None)]);
}

#[test]
fn what_a_sourced_script_writes_is_in_the_backup() {
    let files = MemoryFiles::default();
    files.insert("seed.redis", b"SADD pets cat dog\n");
    let mut page = Page { sandbox: restore_with(files, b"").unwrap(), saved: Vec::new() };
    page.run(":source seed.redis");
    assert_eq!(restore(&page.saved).unwrap().keys().count, 1);
}
