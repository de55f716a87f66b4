use super::*;
use crate::{
    generate::Dice,
    testing::{Size, bundled, edited, optimum_after, random_instances, random_past},
};

#[test]
fn no_proof_is_given_for_an_instance_that_has_a_plan() {
    let mut dice = Dice::new(1);
    let mut proofs = 0;
    for instance in random_instances(Size::Tiny, 1980) {
        for past in [Past::default(), random_past(&instance, &mut dice)] {
            let causes = causes(&instance, &past);
            if !causes.is_empty() {
                proofs += 1;
                let found = optimum_after(&instance, &past);
                assert_eq!(found, None, "{causes:?}\n{past:?}\n{}", instance.to_toml());
            }
        }
    }
    assert!(proofs > 500, "only {proofs} proofs were tested");
}

#[test]
fn a_loop_may_start_pumping_before_the_product_is_there() {
    // AB and BA feed each other in hour 1; the supply of hour 2 then stays at B.
    let instance = Instance::parse(
        "format = 1\nhorizon = 2\nproducts = ['x']\nnode = [{ name = 'A' }, { name = 'B' }]
         duct = [{ name = 'AB', from = 'A', to = 'B', hours = 2 },
                 { name = 'BA', from = 'B', to = 'A', hours = 1 }]
         supply = [{ node = 'A', product = 'x', volume = 1, at = 2 }]
         demand = [{ node = 'B', product = 'x', volume = 1 }]",
    )
    .unwrap();
    assert!(optimum_after(&instance, &Past::default()).is_some());
    assert_eq!(causes(&instance, &Past::default()), [""; 0]);
}

#[test]
fn the_wait_for_the_first_stored_batch_counts() {
    let cause = &causes(&bundled("stored-impossible"), &Past::default())[0];
    assert!(cause.contains("C1 needs 48") && cause.contains("P7 has 11 open slots"), "{cause}");
}

#[test]
fn each_cause_is_put_in_the_operators_words() {
    let cases = [
        ("[[6, 8]]", "[[0, 12]]", "gasóleo cannot reach there"),
        (
            "[[6, 8]]",
            "[[0, 5]]",
            "local has 0 open slots in time (none can bring any before hour 6)",
        ),
        ("[[6, 8]]", "[[2, 12]]", "main has 1 open slot"),
        ("volume = 25, due = 6", "volume = 25, due = 1", "at most 12.5 can arrive"),
        ("makes = [\"gasóleo\", \"jet\",", "makes = [\"gasóleo\",", "supply is too small"),
        ("capacity = 40", "capacity = 2", "at hour 0 it holds at least 2.5"),
        ("capacity = 40", "capacity = 0.5", "minimum stocks add up to 1"),
        ("\"São José\" }", "\"São José\", capacity = 10 }", "25 is due at hour 6"),
    ];
    for (old, new, cause) in cases {
        let causes = causes(&Instance::parse(&edited(old, new)).unwrap(), &Past::default());
        assert!(causes.concat().contains(cause), "{new}: {causes:?}");
    }
}
