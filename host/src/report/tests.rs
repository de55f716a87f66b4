//! Whatever the network and the plan, there is a picture of it.

use super::*;
use crate::{
    Plan,
    generate::Dice,
    testing::{Size, random_batches, random_instances},
};

#[test]
fn random_plans_are_drawn_with_every_violation() {
    let mut dice = Dice::new(1);
    for instance in random_instances(Size::Tiny, 66).chain(random_instances(Size::Small, 66)) {
        let plan = Plan::of(&instance, &random_batches(&instance, 3, &mut dice));
        let scene = Scene::new(&instance, &plan).unwrap();
        let page = plan_page(&scene);
        for drawn in [&page, &picture(&scene)] {
            for fault in ["NaN", "inf\"", "width=\"-", "height=\"-"] {
                assert!(!drawn.contains(fault), "{fault} for\n{}", instance.to_toml());
            }
        }
        assert_eq!(page.matches("<li>").count(), scene.verdict.violations.len());
        assert_eq!(batch_sheet(&scene).lines().count(), 1 + plan.batches.len());
    }
}
