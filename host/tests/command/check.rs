use crate::Desk;

#[test]
fn a_valid_plan_gets_its_cost_by_part() {
    let desk = Desk::new();
    desk.run("check instance.toml plan.json", 0).says("valid, cost 35.75").says("tariffs 8.25");
    let verdict = desk.run("check instance.toml plan.json --json", 0).json();
    assert_eq!((&verdict["valid"], &verdict["cost_by_part"]["delay"]), (&true.into(), &18.into()));
    desk.edit("plan.json", "35.75", "30");
    desk.run("check instance.toml plan.json", 0).says("warning: the plan states a cost of 30");
}

#[test]
fn a_demand_sheet_replaces_the_demands() {
    let desk = Desk::new();
    desk.edit("demand.csv", "26.5", "30");
    let line = "check instance.toml plan.json --demand demand.csv";
    desk.run(line, 1).says("at hour 12, São José is 3.5 short of its demand for 30 of jet");
    assert_eq!(desk.run(&format!("{line} --json"), 1).json()["violations"][0]["rule"], "demand");
}

#[test]
fn files_from_windows_read_the_same() {
    let desk = Desk::new();
    for name in ["instance.toml", "plan.json"] {
        let text = format!("\u{feff}{}", desk.read(name).replace('\n', "\r\n"));
        desk.write(name, text.encode_utf16().flat_map(u16::to_le_bytes).collect::<Vec<_>>());
    }
    desk.write("demand.csv", b"Node;Product;Volume\r\nS\xe3o Jos\xe9;jet;26,5\r\n");
    desk.run("check instance.toml plan.json --demand demand.csv", 0).says("cost 35.75");
}

#[test]
fn bad_input_names_the_file_and_the_line() {
    let desk = Desk::new();
    desk.run("check instance.toml missing.json", 2).says("missing.json: cannot read it");
    desk.edit("plan.json", "\"local\"", "\"locale\"");
    desk.run("check instance.toml plan.json", 2).says("plan.json, line 14: unknown duct");
    desk.write("instance.toml", vec![b' '; (16 << 20) + 1]);
    desk.run("check instance.toml plan.json", 2).says("limit of 16 MB");
}
