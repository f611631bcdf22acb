//! Set operations agree with a `BTreeSet`, whatever the layouts of the operands.

use proptest::prelude::*;

use super::model::{apply, write};
use super::{
    KINDS, Kind, Model, Set, assert_holds, config, example, kind, listing, model_of, set_of,
};
use crate::syntax::Words;
use crate::value::set::Operation::{self, Difference, Intersection, Union};

#[track_caller]
fn assert_algebra(sets: &[&Set]) {
    let models: Vec<Model> = sets.iter().map(|set| model_of(set)).collect();
    for operation in [Intersection, Union, Difference] {
        let mut expected = models[0].clone();
        for other in &models[1..] {
            match operation {
                Intersection => expected.retain(|member| other.contains(member)),
                Union => expected.extend(other.iter().cloned()),
                Difference => expected.retain(|member| !other.contains(member)),
            }
        }
        assert_result(operation, sets, &expected);
    }
}

#[track_caller]
fn assert_result(operation: Operation, sets: &[&Set], expected: &Model) {
    let about =
        format!("{operation:?} of {:?}", sets.iter().map(|set| kind(set)).collect::<Vec<_>>());
    assert_holds(&operation.build(sets).unwrap(), expected);
    let mut words = Words::default();
    operation.list(sets, &mut words).unwrap();
    let mut listed = Vec::from_iter(words.iter());
    listed.sort();
    assert!(listed.into_iter().eq(expected), "{about}");
    let len = expected.len();
    for limit in [1, len / 2 + 1, len + 1, usize::MAX] {
        assert_eq!(operation.count(sets, limit), Ok(len.min(limit)), "{about}, limit {limit}");
    }
}

#[test]
fn every_pair_of_layouts_agrees_with_the_model() {
    for a in KINDS.map(|kind| example(kind, 2)) {
        for b in KINDS.map(|kind| example(kind, 3)) {
            assert_algebra(&[&a, &b]);
        }
        assert_algebra(&[&a]);
        assert_algebra(&[&a, &a]);
        assert_algebra(&[&a, &Set::default()]);
        assert_algebra(&[&Set::default(), &a]);
    }
}

#[test]
fn bitmaps_combine_whether_they_overlap_touch_or_lie_far_apart() {
    let here = set_of(0..1000);
    for start in [-700, 1000, 40_000, i64::MIN, i64::MAX - 1000] {
        let there = set_of(start..start + 1000);
        assert_eq!((kind(&here), kind(&there)), (Kind::Dense, Kind::Dense));
        assert_algebra(&[&here, &there]);
        assert_algebra(&[&there, &here]);
    }
}

#[test]
fn two_threads_keep_the_order_that_one_would() {
    let members = |step: i64| (0..70_000).map(move |n| (n * step) << 20);
    let (a, b) = (set_of(members(2)), set_of(members(3)));
    let mut expected = listing(&a);
    expected.retain(|member| b.contains(member));
    assert_eq!(Intersection.count(&[&a, &b], usize::MAX), Ok(expected.len()));
    assert!(listing(&Intersection.build(&[&a, &b]).unwrap()) == expected);
    for limit in [10_000, 20_000] {
        assert_eq!(Intersection.count(&[&a, &b], limit), Ok(limit));
    }
    let mut expected = listing(&a);
    expected.extend(listing(&b).into_iter().filter(|member| !a.contains(member)));
    let union = Union.build(&[&a, &b]).unwrap();
    assert!(listing(&union) == expected);
    assert!(expected.iter().all(|member| union.contains(member)));
}

proptest! {
    #![proptest_config(config(40))]

    #[test]
    fn sets_with_any_history_agree_with_the_model(
        histories in prop::collection::vec(prop::collection::vec(write(), 1..4), 1..7),
    ) {
        let mut sets = vec![Set::default(); histories.len()];
        for (set, history) in sets.iter_mut().zip(&histories) {
            let mut model = Model::new();
            history.iter().for_each(|write| apply(write, set, &mut model, |_| ()));
        }
        assert_algebra(&sets.iter().collect::<Vec<_>>());
    }
}

/// The index is as full as it gets, so many groups overflow; removals then leave holes in them.
#[test]
fn batched_lookups_find_exactly_the_members_of_a_crowded_index() {
    const FULL: usize = 3 << 14;
    let names = Vec::from_iter((0..2 * FULL).map(|n| format!("member {n}")));
    let asked = || names.iter().map(String::as_bytes);
    let (mut set, mut members) = (set_of(&names[..FULL]), Vec::from_iter(asked().take(FULL)));
    for step in [7, 5, 3, 2] {
        assert!(set.filter(asked()) == members, "among {} members", members.len());
        let mut numbers = (0..step).cycle();
        members.retain(|member| numbers.next() != Some(0) || !set.remove(member));
    }
}
