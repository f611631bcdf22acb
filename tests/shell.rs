//! The shell driven wholly in memory, as a front end without a terminal or a disk drives it.

use std::cell::RefCell;
use std::io::{self, Write};
use std::rc::Rc;

use setsh::frontend::{Flow, Host, Interactive, Language, MemoryFiles};

#[derive(Clone, Default)]
struct Buffer(Rc<RefCell<Vec<u8>>>);

impl Write for Buffer {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.0.borrow_mut().write(bytes)
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

impl Buffer {
    /// The text since the last call, without colours.
    fn take(&self) -> String {
        let text = String::from_utf8(self.0.take()).unwrap();
        let mut parts = text.split('\x1b');
        let first = parts.next().unwrap().to_owned();
        parts.fold(first, |plain, part| plain + part.split_once('m').unwrap().1)
    }
}

struct Session {
    shell: Interactive,
    files: MemoryFiles,
    output: Buffer,
    messages: Buffer,
}

impl Session {
    fn new() -> Self {
        let (output, messages, files) = <(Buffer, Buffer, MemoryFiles)>::default();
        let host = Host {
            output: Box::new(output.clone()),
            messages: Box::new(messages.clone()),
            width: || 60,
            language: Language::English,
            clock: || 1_000_000,
            sleep: None,
        };
        Self { shell: Interactive::in_memory(host, files.clone(), 1), files, output, messages }
    }

    /// The text after Tab. `‸` marks the cursor.
    fn tab(&mut self, marked: &str) -> String {
        let mut text = marked.replace('‸', "");
        let found = self.shell.complete(&text, marked.find('‸').unwrap());
        if found.choices.is_empty() {
            return marked.to_owned();
        }
        text.replace_range(found.span, &(found.replacement + "‸"));
        text
    }

    fn choices(&mut self, line: &str) -> Vec<String> {
        let choices = self.shell.complete(line, line.len()).choices;
        choices.into_iter().map(|choice| choice.label).collect()
    }

    fn enter(&mut self, text: &str) -> String {
        assert_eq!(self.shell.enter(text), Flow::Continue);
        self.output.take()
    }
}

#[test]
fn a_command_prints_its_reply_and_changes_the_prompt() {
    let mut session = Session::new();
    assert_eq!(session.enter("SADD pets cat 猫"), "(integer) 2\n");
    assert_eq!(session.enter("SMEMBERS pets"), "1) \"cat\"\n2) \"猫\"\n");
    assert_eq!(session.enter("SELECT 2"), "OK\n");
    assert_eq!(session.shell.prompt(), "setsh[2]> ");
    assert_eq!(session.shell.enter("quit"), Flow::Quit);
}

#[test]
fn the_engine_runs_on_the_clock_that_it_was_handed() {
    let mut session = Session::new();
    session.enter("SET k v EX 5");
    assert_eq!(session.enter("EXPIRETIME k"), "(integer) 1005\n");
}

#[test]
fn advice_goes_to_the_messages() {
    let mut session = Session::new();
    assert!(session.enter("SMEMBRS pets").starts_with("(error) ERR unknown command 'SMEMBRS'"));
    assert_eq!(session.messages.take(), "did you mean SMEMBERS?\n");
}

#[test]
fn the_language_can_change_during_a_session() {
    let mut session = Session::new();
    session.shell.set_language(Language::Chinese);
    assert!(session.enter("SMEMBRS pets").starts_with("(error) ERR unknown command 'SMEMBRS'"));
    assert_eq!(session.messages.take(), "你是不是想用 SMEMBERS？\n");
    assert_eq!(session.shell.hint("SMEMBRS ").unwrap(), " (未知命令)");
    session.shell.set_language(Language::English);
    assert_eq!(session.shell.hint("SMEMBRS ").unwrap(), " (unknown command)");
}

#[test]
fn help_fits_the_width_that_it_was_handed() {
    let help = Session::new().enter("HELP SINTER");
    assert!(help.starts_with("SINTER key [key ...]\n") && help.contains("setsh> SINTER"), "{help}");
    assert!(help.lines().all(|line| line.len() <= 60), "{help}");
}

#[test]
fn a_line_gets_a_hint_and_colours() {
    let session = Session::new();
    assert_eq!(session.shell.hint("SADD pets ").unwrap(), "member [member ...]");
    assert_eq!(session.shell.highlight("SCARD k"), "\x1b[1;34mSCARD\x1b[0m \x1b[36mk\x1b[0m");
}

#[test]
fn tab_completes_commands_members_and_the_files_that_were_handed_over() {
    let mut session = Session::new();
    session.enter("SADD pets cat camel dog");
    session.files.insert("paid.txt", b"");
    assert_eq!(session.tab("SMEM‸"), "SMEMBERS ‸");
    assert_eq!(session.choices("SREM pets c"), ["camel", "cat"]);
    assert_eq!(session.tab(":calc @pa‸"), ":calc @paid.txt ‸");
}

#[test]
fn tab_inside_a_word_completes_all_of_it_and_spares_the_rest_of_the_line() {
    let mut session = Session::new();
    session.enter("SADD pets cat camel \"sea lion\" \"sea otter\"\nSADD 宠物们 猫");
    for (typed, completed) in [
        ("SME‸MBERS pets", "SMEMBERS‸ pets"),
        ("SM‸EM", "SMEMBERS ‸"),
        ("SMEM‸ pets", "SMEMBERS‸ pets"),
        ("SME‸XYZ pets", "SME‸XYZ pets"),
        ("SCARD ‸pets", "SCARD pets ‸"),
        ("SCARD 宠‸物", "SCARD 宠物们 ‸"),
        ("SREM pets c‸am cat", "SREM pets camel‸ cat"),
        ("SREM pets \"se‸a l\" cat", "SREM pets \"sea lion\"‸ cat"),
        ("SREM pets \"sea ‸o cat", "SREM pets \"sea otter\"‸ cat"),
        ("SREM pets s‸e cat", "SREM pets \"sea \"‸ cat"),
        (":calc (a | p‸e) & b", ":calc (a | pets‸) & b"),
        (":calc (a | pe‸) & b", ":calc (a | pets‸) & b"),
        (":calc ‸(pe | a)", ":calc (pets‸ | a)"),
        ("PING\nSCARD p‸e\nPING", "PING\nSCARD pets ‸\nPING"),
    ] {
        assert_eq!(session.tab(typed), completed);
    }
}

#[test]
fn venn_draws_each_region() {
    let mut session = Session::new();
    session.enter("SADD a tea jam\nSADD b jam pie");
    let drawing = session.enter(":venn a b");
    let row = |label| drawing.lines().find(|line| line.starts_with(label)).unwrap();
    assert!(row("a only").ends_with("tea") && row("a & b").ends_with("jam"), "{drawing}");
}

#[test]
fn calc_reads_the_files_that_were_handed_over_and_no_others() {
    let mut session = Session::new();
    session.files.insert("users.csv", b"name,email\nAnn,ann@example.org\nBo,bo@example.org\n");
    session.files.insert("paid.txt", b"ann@example.org\n");
    assert_eq!(session.enter(":calc @users.csv:email - @paid.txt"), "1) \"bo@example.org\"\n");
    assert_eq!(session.enter(":calc @Cargo.toml"), "");
    assert!(session.messages.take().starts_with("cannot load Cargo.toml: no file of that name"));
    session.enter(":save k out.txt");
    assert!(session.messages.take().starts_with("cannot save out.txt: writing a file needs"));
}

#[test]
fn tab_completes_a_column_from_the_header_also_after_a_plus() {
    let mut session = Session::new();
    session.files.insert("a.csv", b"Report\n\nfirst,family,Last name,03\nAnn,Lee,x,y\n");
    session.files.insert("b c.csv", b"id;email\n1;a@x\n");
    for (typed, completed) in [
        (":calc @a.csv:fi", ":calc @a.csv:first "),
        (":calc k - @a.csv:first+fa", ":calc k - @a.csv:first+family "),
        (":calc @a.csv:la", ":calc @a.csv:\"Last name\" "),
        (":calc @a.csv:\"Last name\"+fi", ":calc @a.csv:\"Last name+first\" "),
        (":calc @a.csv:0", ":calc @a.csv:\"03\" "),
        (":calc @\"b c.csv\":e", ":calc @\"b c.csv\":email "),
        (":load k a.csv first+fa", ":load k a.csv first+family "),
    ] {
        assert_eq!(session.tab(&format!("{typed}‸")), format!("{completed}‸"));
    }
    assert_eq!(session.choices(":calc @\"b c.csv\":"), ["email", "id"]);
    assert_eq!(session.choices(":calc @a.csv:").len(), 4);
    assert_eq!(session.enter(":calc @a.csv:first+family"), "1) \"Ann,Lee\"\n");
}
