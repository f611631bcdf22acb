//! Reads one command with its reply, and decides whether it is a command at all.

use super::answer::{self, Context, Side};
use super::comments::{self, hints_at_unseen_state};
use super::plausibility::{Evidence, Proof};
use super::{Column, CommandLine, Line, Lines, Prompt, lookalike, numbered, prompt, readings};
use crate::engine::Command;
use crate::pages::{Doubt, Page, Place, Reading, Refusal, Shown, Step};
use crate::syntax::{PRODUCTS, Product, Words};

/// A command is wrapped over at most this many further lines.
const MAX_WRAPPED_LINES: usize = 16;

pub(super) struct ParsedStep<'a> {
    pub(super) step: Step,
    pub(super) prompt: Prompt,
    pub(super) server: Vec<&'a str>,
    /// A cluster sent the client on, so the next prompt names another server of the same data.
    pub(super) redirected: bool,
    /// It has no reply and is punctuated like a sentence, so it parts two examples as prose does.
    pub(super) is_sentence: bool,
    /// Its reply is unmarked text, which may be the start of the prose after the example.
    pub(super) may_end_in_prose: bool,
    /// Where its reply is.
    pub(super) side: Side,
}

/// Moves `lines` past the reply if `line` is a command.
pub(super) fn read<'a>(
    page: &Page,
    line: Line<'a>,
    lines: &mut Lines<'a>,
    mut context: Context<'a, '_>,
) -> Result<Option<ParsedStep<'a>>, Refusal> {
    let typed = prompt::find(line).or_else(|| misspelt(line, lines));
    let Some(typed) = typed.filter(lookalike::may_be_command) else { return Ok(None) };
    let span = line.span_of(typed.command);
    let place = Place { line: page.line(span.start), start: span.start, end: span.end };
    let mut ahead = lines.clone();
    let mut readings = readings::all(typed.command, place, typed.in_shell);
    if let Some(whole) = join_wrapped(typed.command, line, &mut ahead) {
        let wrapped_lines = page.line(ahead.offset() - 1).saturating_sub(place.line);
        let wrapped = readings::all(&whole, place, typed.in_shell).into_iter();
        readings.splice(..0, wrapped.map(|reading| Reading { wrapped_lines, ..reading }));
    }
    if typed.prompt == Prompt::None && !typed.in_shell {
        readings.iter_mut().for_each(|reading| readings::drop_semicolon(reading, typed.command));
    }
    let redirected = ahead.peek().is_some_and(Line::is_cli_notice);

    let mut after_reply = ahead.clone();
    let (reply, side) = answer::find(&typed, line, &mut readings, &mut after_reply, &mut context)
        .map_err(|_| Refusal::TooDeep { line: place.line })?;
    let is_remark = side != Side::Below;
    // An author who shows an error may well mean the malformed reading.
    if !reply.as_ref().is_some_and(Shown::is_error) {
        readings.sort_by_key(|it| (it.refused.is_some(), !readings::is_well_formed(&it.words)));
    }

    if line.is_echoed() && reply.is_some() && !is_remark {
        readings.sort_by_key(|reading| reading.place.end < place.end);
    }

    let Context { before, vocabulary, .. } = context;
    let evidence = Evidence { typed: &typed, line, reading: &readings[0], before, vocabulary };
    // The text between the command and its reply.
    let lead = (reply.as_ref())
        .and_then(|reply| page.plain().get(readings[0].place.end..reply.span.start))
        .unwrap_or_default();
    let proof = reply.as_ref().map(|reply| evidence.proof(reply, is_remark, lead));
    let is_prose = proof == Some(Proof::None);
    let reply = reply.filter(|_| !is_prose);
    let words = &readings[0].words;
    let is_sentence = reply.is_none()
        && typed.prompt == Prompt::None
        && line.beside.is_none()
        && lookalike::has_sentence_marks(words);
    let standing = match reply {
        Some(_) => {
            Some(Standing { no_verdict: false, is_doubtful: proof == Some(Proof::Doubtful) })
        }
        None => standing_without_reply(&typed, line, words, is_sentence),
    };
    let Some(Standing { no_verdict, is_doubtful }) = standing else { return Ok(None) };
    let is_unanswered = reply.as_ref().is_none_or(Shown::may_be_prose);
    let unclear = if readings::is_elided(words) && !line.is_echoed() {
        Some("the command is elided")
    } else if is_unanswered
        && !is_sentence
        && (reply.is_some() || line.beside.is_none())
        && ((reply.is_none() || is_remark)
            && (line.flattened || has_unclear_end(&readings, typed.command))
            || (readings::command(words).is_some_and(Command::writes)
                && may_be_wrapped(typed.command, line, &ahead)))
    {
        Some("where the command ends is unclear")
    } else {
        None
    };
    if !no_verdict {
        *lines = if is_prose || is_remark { ahead } else { after_reply };
    }
    let comments = comments::beside(page.plain(), line, readings[0].place.end, reply.as_ref());
    let is_hint = comments.into_iter().any(hints_at_unseen_state);
    let doubt = (is_doubtful.then_some(Doubt::Prose))
        .or(is_hint.then_some(Doubt::Comment))
        .or(has_unclosed_backtick(&page.plain()[readings[0].place.span()])
            .then_some(Doubt::Backtick));
    let reply_margin = lead.rsplit_once('\n').filter(|_| reply.is_some() && line.beside.is_none());
    let is_in_comment =
        reply_margin.map(|(_, margin)| Line::new(margin, 0, line.region).is_comment(line.margin));
    let may_end_in_prose = is_in_comment == Some(false) && is_unanswered;
    let reply_may_be_next = is_in_comment == Some(true)
        && lines.peek().is_some_and(|next| prompt::is_command(next, line.margin));
    let unclear = typed.unclear.or(unclear);
    let (database, at_other_server) = (typed.database, names_other_server(line, typed.command));
    let step = Step {
        readings,
        database,
        reply,
        unclear,
        doubt,
        comment_bytes: comments[0].body.len() + comments[1].body.len(),
        no_verdict,
        is_prompted: typed.prompt != Prompt::None || (typed.in_shell && starts_with_client(line)),
        at_other_server,
        before_ellipsis: false,
        reply_may_be_next,
    };
    Ok(Some(ParsedStep {
        step,
        prompt: typed.prompt,
        server: typed.server,
        redirected,
        is_sentence,
        may_end_in_prose,
        side,
    }))
}

/// How far a line is believed to be a command.
struct Standing {
    no_verdict: bool,
    is_doubtful: bool,
}

/// `None` if the line is no command.
fn standing_without_reply(
    typed: &CommandLine<'_>,
    line: Line<'_>,
    words: &Words,
    is_sentence: bool,
) -> Option<Standing> {
    let is_unlike_a_call = !readings::is_call(words)
        || lookalike::has_synopsis_marks(words)
        || lookalike::is_other_language(typed);
    let (no_verdict, is_doubtful) = match typed.prompt {
        Prompt::Own if !lookalike::is_name(typed.command) && !readings::is_call(words) => {
            return None;
        }
        Prompt::Own if !line.flattened && line.beside.is_none() => (false, false),
        _ if is_unlike_a_call => return None,
        // An empty cell under the caption for replies is that of a step that ran.
        _ if let Some(cell) = line.beside => {
            let has_run = cell.column == Column::Replies && cell.text.is_empty();
            (true, !has_run || lookalike::has_prose_words(words))
        }
        Prompt::Other => (
            readings::command(words).is_none() || line.flattened,
            lookalike::has_prose_words(words),
        ),
        _ => (true, is_sentence || lookalike::has_prose_words(words)),
    };
    Some(Standing { no_verdict, is_doubtful })
}

/// Outside quotes, such a backtick is likelier a rest of Markdown than a part of an argument.
fn has_unclosed_backtick(command: &str) -> bool {
    command.rsplit(['"', '\'']).next().is_some_and(|last| last.matches('`').count() % 2 == 1)
}

/// Elsewhere on a line without a prompt, `redis-cli` may be a word of a sentence.
fn starts_with_client(line: Line<'_>) -> bool {
    line.body.split(' ').next().is_some_and(|program| program.contains("-cli"))
}

/// Whether the command has a prompt, and that names neither Redis nor its port.
fn names_other_server(line: Line<'_>, command: &str) -> bool {
    let prompt = line.body[..line.span_of(command).start - line.start].to_lowercase();
    let mut like_redis = PRODUCTS.iter().filter(|(_, product)| *product != Product::Other);
    let is_redis = prompt.contains("6379") || like_redis.any(|(name, _)| prompt.contains(name));
    !is_redis && (!prompt.is_empty() || line.margin.contains('$'))
}

/// `SDAD pets cat`, with no prompt but with a reply.
fn misspelt<'a>(line: Line<'a>, lines: &Lines<'a>) -> Option<CommandLine<'a>> {
    let (name, _) = line.body.split_once(' ')?;
    let is_answered = line.body.contains("(integer)")
        || lines.rest().trim_start_matches([' ', '\t', '#', '/']).starts_with(['(', '"', '1']);
    let typed = CommandLine { command: line.body, ..CommandLine::default() };
    (is_answered && lookalike::is_misspelt(name)).then_some(typed)
}

/// Whether the next line may hold more arguments.
fn may_be_wrapped(command: &str, line: Line<'_>, lines: &Lines<'_>) -> bool {
    let is_more = |next: Line<'_>| {
        next.indent() > line.indent()
            && !next.is_blank()
            && next.has_margin(line.margin)
            && !prompt::is_command(next, line.margin)
    };
    command.ends_with(" \\") || lines.peek().is_some_and(is_more)
}

/// With no reply to tell, `SADD tags a #b` and `SADD pets cat 添加` could be read either way.
fn has_unclear_end(readings: &[Reading], text: &str) -> bool {
    let first = &readings[0];
    let is_whole = first.place.span().len() == text.len();
    let is_ambiguous = readings[1..].iter().any(|reading| readings::is_well_formed(&reading.words));
    first.refused.is_some() || !readings::is_well_formed(&first.words) || (is_whole && is_ambiguous)
}

/// The whole text of a command that continues after a backslash, or on indented lines up to its
/// reply.
fn join_wrapped(command: &str, first: Line<'_>, lines: &mut Lines<'_>) -> Option<String> {
    let mut ahead = lines.clone();
    let mut whole = command.to_owned();
    for _ in 0..MAX_WRAPPED_LINES {
        let is_continued = whole.ends_with(" \\");
        let after_last = ahead.clone();
        let line = ahead.next().filter(|line| !line.is_blank() && !line.flattened)?;
        if !is_continued && numbered::read(line).is_cli_output {
            *lines = after_last;
            return Some(whole).filter(|whole| whole.len() > command.len());
        }
        if !is_continued
            && (line.indent() <= first.indent()
                || !line.has_margin(first.margin)
                || line.is_cli_notice()
                || prompt::find(line).is_some())
        {
            return None;
        }
        whole.truncate(whole.len() - usize::from(is_continued));
        whole.extend([" ", line.body]);
    }
    None
}
