//! Tab completion of commands, options, keys, members and file names.

use std::ops::Range;

use super::hints::{Analysis, begins_with};
use super::word_bounds::{fit_before, word_end};
use super::{calc_hints, columns};
use crate::backend::{Backend, DataLocation, Scan};
use crate::engine::{FAMILIES, Role, find_command};
use crate::lists::Source;
use crate::reply::natural_order;
use crate::shell::builtins::calc::lexer::spell;
use crate::shell::loader::Loader;
use crate::syntax::{Charset, SplitError, Words, glob, quote};
use crate::system::files::Files;
use crate::system::path::{folder_length, name_starts_with, with_slashes};
use crate::value::Type;

const MAX_CHOICES: usize = 60;
/// A longer word would fill the screen, so it is not offered.
const MAX_CHOICE_BYTES: usize = 1024;
/// A scan ends after this long, and on a server after this many pages too.
const SCAN_MILLISECONDS: i64 = 250;
const SERVER_PAGES: usize = 100;

/// What Tab does to a line.
#[derive(Debug, Default)]
pub struct Completion {
    /// The word at the cursor, which `replacement` takes the place of.
    pub span: Range<usize>,
    /// The longest text that all the choices share.
    pub replacement: String,
    /// What to list, if there are several. Without any, the line stays as it is.
    pub choices: Vec<Choice>,
    /// There may be more choices than these.
    pub has_more: bool,
}

/// One of the words that the word at the cursor may become.
#[derive(Debug)]
pub struct Choice {
    /// For the list: shortened, and without its folder.
    pub label: String,
    /// What takes the place of the word if this one is picked.
    pub replacement: String,
}

/// Completes the whole word at `cursor`, wherever in it the cursor is. `text` may have several
/// lines. `complete_last` gets the cursor's line up to the end of that word.
pub(crate) fn complete_at(
    text: &str,
    cursor: usize,
    complete_last: impl FnOnce(&str) -> Completion,
) -> Completion {
    let offset = text[..cursor].rfind('\n').map_or(0, |end| end + 1);
    let line = text[offset..].split('\n').next().unwrap_or_default();
    let (typed, rest) = line.split_at(word_end(line, cursor - offset));
    let mut found = complete_last(typed);
    found.span = offset + found.span.start..offset + found.span.end;
    fit_before(&mut found.replacement, rest);
    for choice in &mut found.choices {
        fit_before(&mut choice.replacement, rest);
    }
    found
}

/// `names` are the commands that can be run.
pub(crate) fn complete_last_word(
    text: &str,
    names: &[&str],
    backend: &mut dyn Backend,
    loader: &Loader,
    clock: fn() -> i64,
    charset: Charset,
) -> Completion {
    let (analysis, files) = (Analysis::of(text, names), &*loader.files);
    if let Some(offset) = analysis.expression_start() {
        if let Some((source, start, typed)) = columns::last_in_expression(&text[offset..], loader) {
            let mut found = Candidates::of(typed.as_bytes());
            found.offer_columns(&source, loader);
            let spell = |name: &[u8]| columns::spell_column(name, charset);
            return found.into_completion(text, offset + start, None, spell);
        }
        let Some((start, typed, role)) = calc_hints::last_name(&text[offset..]) else {
            return Completion::default();
        };
        let mut found = Candidates::of(&typed);
        if role == Role::Path {
            found.offer_paths(files)
        } else {
            found.scan(None, Some(Type::Set), backend, clock)
        }
        return found
            .into_completion(text, offset + start, Some(role), |name| spell(name, charset));
    }
    if analysis.is_comment() || matches!(analysis.error, Some(SplitError::TextAfterQuote(_))) {
        return Completion::default();
    }
    let words = &analysis.line.words;
    let (index, start) = match analysis.line.spans.last() {
        Some(span) if span.end == text.len() => (words.len() - 1, span.start),
        _ => (words.len(), text.len()),
    };
    let mut found = Candidates::of(words.get(index).unwrap_or_default());
    let name = words.get(analysis.name_index).unwrap_or_default();
    let (role, keywords) = match analysis.argument_roles(index) {
        _ if index <= analysis.name_index => (Some(Role::Topic), Vec::new()),
        Some((_, progress)) => (progress.next_role(), progress.next_keywords()),
        None => {
            let command: Words =
                words.iter().take(index).skip(analysis.name_index).chain([found.typed]).collect();
            let mut keys = find_command(name).into_iter().flat_map(|row| row.key_places(&command));
            (keys.find(|&(at, _)| at + 1 == command.len()).map(|(_, role)| role), Vec::new())
        }
    };
    let kind = find_command(name).and_then(|command| command.key_type);
    match role {
        Some(Role::Topic) if index > analysis.name_index && found.typed.starts_with(b"@") => {
            let families = FAMILIES.iter().map(|family| format!("@{}", family.name));
            let typed = found.typed;
            families
                .filter(|name| begins_with(name, typed))
                .for_each(|name| found.offer(name.as_bytes()));
        }
        Some(Role::Topic) => found.offer_names(names, name),
        Some(Role::Keyword) => found.offer_names(&keywords, name),
        Some(Role::Member) => found.scan(words.get(analysis.name_index + 1), kind, backend, clock),
        Some(Role::Path) => found.offer_paths(files),
        Some(Role::Text) if name.eq_ignore_ascii_case(b":load") => {
            let file = words.get(index - 1).unwrap_or_default();
            found.offer_columns(&Source::new(files, file, None), loader);
        }
        // A key that is replaced may hold any type.
        Some(role) if role.is_key() => {
            found.scan(None, kind.filter(|_| role != Role::Destination), backend, clock)
        }
        _ => {}
    }
    found.into_completion(text, start, role, |word| quote(word, charset))
}

struct Candidates<'a> {
    typed: &'a [u8],
    /// The first few in natural order.
    first: Vec<Vec<u8>>,
    /// The longest prefix that all of them share, listed or not.
    common: Option<Vec<u8>>,
    more: More,
}

#[derive(Clone, Copy, PartialEq)]
enum More {
    No,
    Unlisted,
    /// The scan was cut short.
    ScanStopped,
}

impl<'a> Candidates<'a> {
    fn of(typed: &'a [u8]) -> Self {
        Self { typed, first: Vec::new(), common: None, more: More::No }
    }

    fn offer(&mut self, word: &[u8]) {
        let common = self.common.get_or_insert_with(|| word.to_vec());
        common.truncate(common.iter().zip(word).take_while(|(a, b)| a == b).count());
        if self.first.len() == MAX_CHOICES {
            self.more = More::Unlisted;
        } else if let Err(place) = self.first.binary_search_by(|listed| natural_order(listed, word))
        {
            self.first.insert(place, word.to_vec());
        }
    }

    /// In the letter case being typed, or else in that of the command's name.
    fn offer_names(&mut self, names: &[&str], command: &[u8]) {
        let lowercase = self
            .typed
            .iter()
            .rev()
            .chain(command)
            .find(|byte| byte.is_ascii_alphabetic())
            .is_some_and(u8::is_ascii_lowercase);
        for name in names.iter().filter(|name| begins_with(name, self.typed)) {
            self.offer(if lowercase { name.to_lowercase() } else { (*name).to_owned() }.as_bytes());
        }
    }

    fn offer_columns(&mut self, source: &Source, loader: &Loader) {
        let choices = columns::choices(source, &String::from_utf8_lossy(self.typed), loader);
        let choices = choices.iter().filter(|word| word.len() <= MAX_CHOICE_BYTES);
        choices.for_each(|word| self.offer(word.as_bytes()));
    }

    fn offer_paths(&mut self, files: &dyn Files) {
        let (folder, start) = self.typed.split_at(folder_length(self.typed));
        for name in files.names_in(&files.resolve(if folder.is_empty() { b"." } else { folder })) {
            if name_starts_with(&name, start)
                && (!name.starts_with(b".") || start.starts_with(b"."))
            {
                self.offer(&[&*with_slashes(folder), &name].concat());
            }
        }
    }

    /// The members or fields of `key`, or else the keys of a type. An error leaves what was found so far.
    fn scan(
        &mut self,
        key: Option<&[u8]>,
        kind: Option<Type>,
        backend: &mut dyn Backend,
        clock: fn() -> i64,
    ) {
        let (pattern, deadline) = (glob::starting_with(self.typed), clock() + SCAN_MILLISECONDS);
        let mut pages_left = if matches!(backend.location(), DataLocation::Server(_)) {
            SERVER_PAGES
        } else {
            usize::MAX
        };
        let mut scan = Scan::new(key, &pattern);
        scan.kind = kind;
        while !scan.is_over() {
            let settled = self.more == More::Unlisted && self.common.as_deref() == Some(self.typed);
            if settled || pages_left == 0 || clock() > deadline {
                self.more = More::ScanStopped;
                return;
            }
            let page = match scan.next_page(backend) {
                Ok(Ok(page)) => page,
                // Before Redis 6, SCAN has no TYPE option.
                Ok(Err(_)) if key.is_none() && kind.is_some() => {
                    return self.scan(None, None, backend, clock);
                }
                _ => return,
            };
            page.iter()
                .filter(|word| word.len() <= MAX_CHOICE_BYTES)
                .for_each(|word| self.offer(word));
            pages_left -= 1;
        }
    }

    fn into_completion(
        self,
        text: &str,
        start: usize,
        role: Option<Role>,
        quote: impl Fn(&[u8]) -> String,
    ) -> Completion {
        let Some(common) = self.common else { return Completion::default() };
        let unfinished = |word: &[u8]| {
            // The word goes on, so its quote stays open.
            let quoted = quote(word);
            quoted.strip_suffix('"').unwrap_or(&quoted).to_owned()
        };
        let is_folder = |word: &[u8]| role == Some(Role::Path) && word.ends_with(b"/");
        let picked =
            |word: &[u8]| if is_folder(word) { unfinished(word) } else { quote(word) + " " };
        let replacement = if self.first.len() == 1 && self.more == More::No && !is_folder(&common) {
            picked(&common)
        } else if self.more == More::ScanStopped
            || whole_characters(&common).len() <= self.typed.len()
        {
            text[start..].to_owned()
        } else {
            unfinished(whole_characters(&common))
        };
        // A prefix that needs no quotes may go on with a space, which only an open quote can take.
        let needs_quote = |word: &Vec<u8>| quote(word).starts_with('"');
        let opened = self.first.len() > 1
            && !common.is_empty()
            && !replacement.starts_with(['"', '\''])
            && self.first.iter().all(needs_quote);
        let replacement = if opened { format!("\"{replacement}") } else { replacement };
        let folder = if role == Some(Role::Path) { folder_length(self.typed) } else { 0 };
        let choice = |word: &Vec<u8>| Choice {
            label: console::truncate_str(&quote(&word[folder..]), 38, "...").into_owned(),
            replacement: picked(word),
        };
        Completion {
            span: start..text.len(),
            replacement,
            choices: self.first.iter().map(choice).collect(),
            has_more: self.more != More::No,
        }
    }
}

/// A shared prefix may end in the middle of a character.
fn whole_characters(bytes: &[u8]) -> &[u8] {
    match str::from_utf8(bytes) {
        Err(error) if error.error_len().is_none() => &bytes[..error.valid_up_to()],
        _ => bytes,
    }
}
