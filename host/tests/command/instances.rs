use crate::Desk;

#[test]
fn examples_are_listed_and_printed() {
    let desk = Desk::new();
    desk.run("example", 0).says("J09").says("station");
    assert_eq!(desk.run("example J03", 0).out, include_str!("../../../instances/J03.toml"));
    desk.run("example staton", 2).says("did you mean \"station\"?");
}

#[test]
fn generated_instances_have_the_size_asked_for() {
    let desk = Desk::new();
    desk.run("generate --depots 5 --products 4 --horizon 96 --rules tanks,due -o new.toml", 0);
    let instance = polyduct::Instance::load(desk.path("new.toml")).unwrap();
    let problem = instance.problem();
    assert_eq!((problem.nodes.len(), problem.products, problem.horizon), (3 + 5 + 6, 4, 96));
    assert_eq!(problem.tanks.len(), 5);
    desk.run("generate --centres 128", 2).says("the limit is 128");
}

#[test]
fn a_closed_pipe_is_not_an_error() {
    let (reader, writer) = std::io::pipe().unwrap();
    drop(reader);
    let output = Desk::new().command("example month").stdout(writer).output().unwrap();
    assert!(output.status.success() && output.stderr.is_empty(), "{output:?}");
}
