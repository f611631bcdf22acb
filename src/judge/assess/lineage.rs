//! Tells which mistakes concern the same data. Such mistakes may all come from one faulty command,
//! so none of them is safe to fix.

use std::sync::Arc;

use hashbrown::{HashMap, HashSet};

use crate::engine::{Change, DATABASES, KeyScope, Role};
use crate::judge::partition::Partition;
use crate::judge::{Call, Key, Mistake, Planned, Ruling, Verdict};
use crate::pages::{Place, Shown};

/// The id of all data, which a command such as KEYS is about.
const ALL_DATA: usize = 0;

/// Gives the contents of each key an id. A key gets a new one when it is rightly listed, replaced or
/// deleted, and ids are joined when data passes from one key to another.
#[derive(Default)]
pub(crate) struct Lineage {
    /// For each database, by the name of the key.
    ids: [HashMap<Arc<[u8]>, usize>; DATABASES],
    last_id: usize,
    joined: Partition,
}

impl Lineage {
    /// Notes on each mistake of an example what data it is about. `inherited` are the keys that
    /// continue from an earlier example.
    pub(crate) fn follow(
        &mut self,
        plan: &[Planned<'_>],
        inherited: &HashSet<Key>,
        rulings: &mut [Ruling],
    ) {
        let keys = plan.iter().flat_map(|planned| &planned.call().keys);
        for (key, _) in keys.filter(|(key, _)| !inherited.contains(key)) {
            self.renew(key);
        }
        // The reply of EXEC holds the mistakes of the steps before it.
        let mistakes = rulings.iter().flat_map(|ruling| &ruling.mistakes);
        let mut data: HashMap<usize, Vec<usize>> =
            mistakes.map(|it| (it.place.start, Vec::new())).collect();
        for (planned, ruling) in plan.iter().zip(&*rulings) {
            let (call, shown) = (planned.call(), planned.step.reply.as_ref());
            let has_run = !shown.is_some_and(|shown| shown.is_queued() || shown.is_error());
            let ids = self.ids_of(call, has_run);
            data.entry(call.place().start).and_modify(|data| *data = ids);
            let is_listed = |shown: &Shown| ruling.verdict == Verdict::Ok && call.lists_all(shown);
            if has_run && (call.change() == Change::Deletes || shown.is_some_and(is_listed)) {
                call.keys.iter().for_each(|(key, _)| self.renew(key));
                self.ids[call.flushed_databases()].fill(HashMap::new());
            }
        }
        for mistake in rulings.iter_mut().flat_map(|ruling| &mut ruling.mistakes) {
            mistake.basis.data.clone_from(&data[&mistake.place.start]);
        }
    }

    /// The data that a command reads or writes.
    fn ids_of(&mut self, call: &Call<'_>, has_run: bool) -> Vec<usize> {
        if call.is(|command| command.key_scope == KeyScope::Database && !command.writes()) {
            return vec![ALL_DATA];
        }
        let mut ids: Vec<usize> = call.keys.iter().map(|(key, _)| self.id(key)).collect();
        for ((key, role), id) in call.keys.iter().zip(&mut ids) {
            if has_run && *role == Role::Destination {
                self.renew(key);
                *id = self.id(key);
            }
        }
        if call.written_keys().next().is_some()
            && !matches!(call.change(), Change::Deletes | Change::Overwrites)
        {
            ids.iter().for_each(|&id| self.joined.join(id, ids[0]));
        }
        ids
    }

    fn renew(&mut self, key: &Key) {
        self.ids[key.database].remove(&key.name);
    }

    fn id(&mut self, key: &Key) -> usize {
        *self.ids[key.database].entry(key.name.clone()).or_insert_with(|| {
            self.last_id += 1;
            self.last_id
        })
    }

    /// The commands of those mistakes that share their data with another.
    pub(super) fn sharing_data<'a>(
        &mut self,
        mistakes: impl Iterator<Item = &'a Mistake>,
    ) -> HashSet<Place> {
        let mut by_data = HashMap::<usize, HashSet<Place>>::new();
        for mistake in mistakes {
            for &id in &mistake.basis.data {
                by_data.entry(self.joined.root(id)).or_default().insert(mistake.place);
            }
        }
        let touches_all = by_data.contains_key(&ALL_DATA) && by_data.len() > 1;
        by_data.into_values().filter(|places| touches_all || places.len() > 1).flatten().collect()
    }
}
