//! The default search on the bundled cases. Targets end the runs early; they do not guide them.

use crate::Desk;

const BEST_KNOWN: &str = include_str!("../../../instances/best-known.csv");

fn reaches(desk: &Desk, name: &str, seed: u32, target: f64) {
    desk.run(&format!("example {name} -o {name}.toml"), 0);
    let plan =
        desk.run(&format!("solve {name}.toml --json --seed {seed} --target {target:.3}"), 0).json();
    assert!(plan["cost"].as_f64().unwrap() <= target, "{name}, seed {seed}: {}", plan["cost"]);
}

#[test]
fn the_default_budget_reaches_each_reference() {
    let desk = Desk::new();
    for row in BEST_KNOWN.lines().skip(1) {
        let [name, status, cost, bound] = row.split(',').collect::<Vec<_>>()[..] else {
            panic!("{row}")
        };
        let above = |figure: &str, share: f64| figure.parse::<f64>().unwrap() * (1.0 + share);
        match (name, status) {
            (_, "infeasible") => {}
            ("month", _) => reaches(&desk, name, 1, above(bound, 0.1)),
            _ if name.starts_with('J') => {
                (1..=3).for_each(|seed| reaches(&desk, name, seed, above(cost, 0.0)))
            }
            _ => (1..=3).for_each(|seed| reaches(&desk, name, seed, above(cost, 0.01))),
        }
    }
}

#[test]
fn a_route_through_sixty_nodes_is_found() {
    let nodes: String = (1..60).map(|n| format!("{{ name = 'n{n}', capacity = 8 }},")).collect();
    let duct = |n: u32| {
        format!("{{ name = 'd{n}', from = 'n{n}', to = 'n{}', hours = {} }},", n + 1, 1 + n % 2)
    };
    let ducts: String = (0..59).map(duct).collect();
    let desk = Desk::new();
    desk.write(
        "chain.toml",
        format!(
            "format = 1\nhorizon = 200\ntransit = 'stored'\nproducts = ['a']\n\
             node = [{{ name = 'n0', makes = ['a'] }}, {nodes}]\nduct = [{ducts}]\n\
             demand = [{{ node = 'n59', product = 'a', volume = 4 }}]"
        ),
    );
    desk.run("solve chain.toml --evaluations 20000", 0);
}
