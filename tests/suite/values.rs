//! The runtime's strings and tables against plain models, since their layout is done by hand.

use std::collections::HashMap;

use snomelt::runtime::{Str, Value, ident, join, lgt, replace, reverse, table};

fn bytes(random: &mut fastrand::Rng) -> Vec<u8> {
    (0..random.usize(..40)).map(|_| *random.choice(b"\0\x01ab \xff").unwrap()).collect()
}

/// Every string stays in play, so that one whose shared buffer was overwritten is caught.
#[test]
fn strings_behave_as_vectors_of_bytes() {
    let mut random = fastrand::Rng::with_seed(1);
    let mut pool = vec![(Str::NULL, Vec::new()); 12];
    for _ in 0..30_000 {
        let (a, model_a) = random.choice(&pool).unwrap().clone();
        let (b, model_b) = random.choice(&pool).unwrap().clone();
        assert_eq!((&a[..], ident(&a, &b)), (&model_a[..], model_a == model_b));
        assert_eq!(lgt(&a, &b), Ok(model_a > model_b));

        let end = random.usize(..=model_a.len());
        let start = random.usize(..=end);
        let (fresh, number) = (bytes(&mut random), random.i64(..) >> random.u32(..64));
        let made = match random.u8(..if model_a.len() < 300 { 7 } else { 2 }) {
            0 => (a.slice(start..end), model_a[start..end].to_vec()),
            1 => (Str::from(&fresh[..]), fresh),
            2 => (join((&a, &b)), [model_a, model_b].concat()),
            3 => (
                join((&a, number, &fresh[..])),
                [model_a, number.to_string().into(), fresh].concat(),
            ),
            4 => (
                a.splice(start..end, &b).unwrap(),
                [&model_a[..start], &model_b, &model_a[end..]].concat(),
            ),
            5 => (reverse(&a).unwrap(), model_a.into_iter().rev().collect()),
            _ => {
                let model = model_a.iter().map(|&byte| if byte == b'a' { 0 } else { byte });
                (replace(&a, "a", "\0").unwrap().unwrap(), model.collect())
            }
        };
        assert!(ident(&made.0, Str::from(&made.1[..])), "{made:?}");
        let slot = random.usize(..pool.len());
        pool[slot] = made;
    }
}

#[test]
fn a_table_behaves_as_a_map() {
    let mut random = fastrand::Rng::with_seed(2);
    let (entries, mut model) = (table((), (), ()).unwrap(), HashMap::new());
    for count in 1..20_000 {
        let key = bytes(&mut random);
        let held = entries.get(&key[..]).unwrap().as_ref().map(Value::integer);
        assert_eq!(held, Some(model.insert(key.clone(), count).unwrap_or(0)));
        assert_eq!(entries.set(&key[..], count), Ok(true));
    }
}
