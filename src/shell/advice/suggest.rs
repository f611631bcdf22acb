//! Finds the command that an unknown name was meant to be: by meaning first, and then by spelling.
//!
//! Most names are a letter for the type and a verb, but each type has its own verb for the same
//! thing: SREM and HDEL, SCARD and LLEN. A guess such as SDEL has the right letter and another
//! type's verb, so the name that is nearest in spelling would be a command for the wrong type.

use crate::engine::{find_implemented, nearest_name};

const MAX_NAME_BYTES: usize = 32;

/// The letters for sets, hashes, lists and sorted sets.
const TYPE_PREFIXES: [&str; 4] = ["S", "H", "L", "Z"];

/// Verbs that mean the same.
struct Synonyms {
    /// What a person may guess.
    guessed: &'static [&'static str],
    /// What Redis calls it. The first that makes a command for the type wins.
    real: &'static [&'static str],
}

const VERBS: [Synonyms; 12] = [
    Synonyms {
        guessed: &["ADD", "APPEND", "INSERT", "PUSH", "PUT", "SET"],
        real: &["ADD", "PUSH", "SET"],
    },
    Synonyms {
        guessed: &["DEL", "DELETE", "DROP", "ERASE", "REM", "REMOVE", "RM"],
        real: &["REM", "DEL"],
    },
    Synonyms {
        guessed: &["CARD", "CARDINALITY", "COUNT", "LEN", "LENGTH", "SIZE"],
        real: &["CARD", "LEN"],
    },
    Synonyms {
        guessed: &["CONTAIN", "CONTAINS", "EXIST", "EXISTS", "HAS", "INCLUDES", "ISMEMBER"],
        real: &["ISMEMBER", "EXISTS", "POS", "SCORE"],
    },
    Synonyms {
        guessed: &["ALL", "GETALL", "ITEMS", "LIST", "MEMBERS", "RANGE", "SHOW"],
        real: &["MEMBERS", "GETALL", "RANGE"],
    },
    Synonyms { guessed: &["VALS", "VALUES"], real: &["VALS", "MEMBERS", "RANGE"] },
    Synonyms { guessed: &["FETCH", "GET", "READ"], real: &["GET", "INDEX", "SCORE", "MEMBERS"] },
    Synonyms {
        guessed: &["PICK", "RAND", "RANDMEMBER", "RANDOM", "SAMPLE"],
        real: &["RANDMEMBER", "RANDFIELD", "RANDOMKEY"],
    },
    Synonyms { guessed: &["INCR", "INCREASE", "INCREMENT"], real: &["INCR", "INCRBY"] },
    Synonyms { guessed: &["INTER", "INTERSECT", "INTERSECTION"], real: &["INTER"] },
    Synonyms { guessed: &["MERGE", "UNION"], real: &["UNION"] },
    Synonyms { guessed: &["DIFF", "DIFFERENCE", "EXCEPT", "MINUS", "SUBTRACT"], real: &["DIFF"] },
];

/// What may follow a verb, as guessed and as Redis has it.
const SUFFIXES: [(&str, &str); 4] =
    [("", ""), ("STORE", "STORE"), ("CARD", "CARD"), ("COUNT", "CARD")];

/// `names` are the commands that can be run. A word that is not ASCII is no attempt at any of them.
pub(super) fn command(
    name: &[u8],
    names: impl Iterator<Item = &'static str>,
) -> Option<&'static str> {
    if !name.is_ascii() {
        return None;
    }
    let typed = String::from_utf8_lossy(&name[..name.len().min(MAX_NAME_BYTES)]).to_uppercase();
    by_meaning(&typed).or_else(|| {
        // Among equals the first wins, and the table begins with the set commands.
        let names = names.filter(|name| name.starts_with(':') || !typed.starts_with(':'));
        let candidates = names.map(|name| (name.trim_start_matches(':'), name));
        let nearest =
            nearest_name(typed.trim_start_matches(':'), candidates, (typed.len() + 1) / 3);
        nearest.map(|(_, name)| name)
    })
}

fn by_meaning(typed: &str) -> Option<&'static str> {
    let with_prefix = |prefix: &&str| synonym(prefix, typed.strip_prefix(prefix)?);
    // A verb alone lacks only its letter, or is meant for any key, or else for a set.
    (TYPE_PREFIXES.iter().find_map(with_prefix))
        .or_else(|| TYPE_PREFIXES.iter().find_map(|prefix| known(&[prefix, typed])))
        .or_else(|| synonym("", typed))
        .or_else(|| synonym("S", typed))
}

/// The command that begins with `prefix` and does what `guess` says.
fn synonym(prefix: &str, guess: &str) -> Option<&'static str> {
    SUFFIXES.iter().find_map(|(guessed_suffix, suffix)| {
        let verb = guess.strip_suffix(guessed_suffix)?;
        let synonyms = VERBS.iter().find(|synonyms| synonyms.guessed.contains(&verb))?;
        synonyms.real.iter().find_map(|verb| known(&[prefix, verb, suffix]))
    })
}

fn known(parts: &[&str]) -> Option<&'static str> {
    find_implemented(parts.concat().as_bytes()).map(|command| command.name)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::backend::DataLocation;
    use crate::shell::advice::names;

    fn suggestion(typed: &str) -> Option<&'static str> {
        command(typed.as_bytes(), names(DataLocation::Memory))
    }

    #[track_caller]
    fn assert_suggests(pairs: &str) {
        for (typed, meant) in pairs.split_whitespace().map(|pair| pair.split_once('=').unwrap()) {
            assert_eq!(suggestion(typed), Some(meant), "{typed}");
        }
    }

    #[test]
    fn a_guessed_verb_leads_to_the_command_for_the_same_type() {
        assert_suggests(
            "SDEL=SREM sremove=SREM ZDEL=ZREM HREM=HDEL LDELETE=LREM
             SLEN=SCARD SCOUNT=SCARD HCOUNT=HLEN ZLEN=ZCARD LSIZE=LLEN
             SCONTAINS=SISMEMBER SEXISTS=SISMEMBER HHAS=HEXISTS
             SPUSH=SADD HADD=HSET LADD=LPUSH SGET=SMEMBERS LGET=LINDEX
             SGETALL=SMEMBERS HVALUES=HVALS HALL=HGETALL ZMEMBERS=ZRANGE HINCR=HINCRBY
             SINTERSECT=SINTER SDIFFERENCE=SDIFF ZMERGE=ZUNION
             SINTERSECTSTORE=SINTERSTORE SINTERCOUNT=SINTERCARD",
        );
    }

    #[test]
    fn a_verb_alone_is_for_any_key_or_else_for_a_set() {
        assert_suggests(
            "DELETE=DEL REMOVE=DEL PUT=SET HAS=EXISTS ADD=SADD PUSH=LPUSH SIZE=SCARD INTERSECT=SINTER",
        );
    }

    #[test]
    fn a_typo_goes_by_spelling() {
        assert_suggests("SADDD=SADD SMEMBER=SMEMBERS SCRAD=SCARD HGTE=HGET :vnen=:venn calc=:calc");
    }

    #[test]
    fn a_word_that_is_not_ascii_gets_no_suggestion() {
        for typed in ["向集合添加成员", "集合", "删除", "SADD命令", "множество", "sádd"]
        {
            assert_eq!(suggestion(typed), None, "{typed}");
        }
    }

    #[test]
    fn every_real_verb_is_part_of_a_command() {
        for verb in VERBS.iter().flat_map(|synonyms| synonyms.real) {
            let mut prefixes = TYPE_PREFIXES.iter().chain(&[""]);
            assert!(prefixes.any(|prefix| known(&[prefix, verb]).is_some()), "{verb}");
        }
    }
}
