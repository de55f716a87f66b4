//! `compile` and `decode`.

use std::fs;

use crate::Desk;

fn desk_with_plan_image() -> Desk {
    let desk = Desk::new();
    desk.run("compile instance.toml --plan plan.json -o plan.bin", 0);
    desk
}

#[test]
fn a_plan_comes_back_from_its_image() {
    let desk = desk_with_plan_image();
    let decoded = desk.run("decode instance.toml plan.bin", 0).json();
    let original: serde_json::Value = serde_json::from_str(&desk.read("plan.json")).unwrap();
    for key in ["status", "cost", "seed", "evaluations", "stopped", "batches"] {
        assert_eq!(decoded[key], original[key], "{key}");
    }
}

#[test]
fn a_wrong_pairing_is_noticed() {
    let desk = desk_with_plan_image();
    desk.edit("instance.toml", "volume = 26.5", "volume = 20");
    desk.run("decode instance.toml plan.bin", 2).says("plan.bin").says("--edited");
    assert_eq!(desk.run("decode instance.toml plan.bin --edited", 0).json()["cost"], 35.75);
    desk.edit("instance.toml", "volume = 20", "volume = 30");
    assert_eq!(desk.run("decode instance.toml plan.bin --edited", 1).json()["status"], "unknown");
    desk.edit("instance.toml", "horizon = 12", "horizon = 14");
    desk.run("decode instance.toml plan.bin --edited", 2).says("another horizon");
}

#[test]
fn what_is_not_a_sound_plan_image_is_refused_with_its_cause() {
    let desk = desk_with_plan_image();
    desk.run("compile instance.toml -o problem.bin", 0);
    desk.run("decode instance.toml problem.bin", 2).says("not of a plan");
    desk.run("decode instance.toml plan.json", 2).says("not a polyduct image");
    for (index, cause) in [(4, "format 3"), (5, "cut short"), (20, "checksum")] {
        let mut image = fs::read(desk.path("plan.bin")).unwrap();
        image[index] ^= 2;
        desk.write("damaged.bin", image);
        desk.run("decode instance.toml damaged.bin", 2).says(cause);
    }
}

#[test]
fn an_invalid_plan_stays_invalid() {
    let desk = Desk::new();
    desk.edit("instance.toml", "volume = 26.5", "volume = 30");
    desk.run("compile instance.toml --plan plan.json -o plan.bin", 1).says("not valid");
    desk.run("decode instance.toml plan.bin", 1).says("jet");
}

#[test]
fn a_c_array_holds_the_image_and_names_stay_comments() {
    let desk = Desk::new();
    desk.edit("instance.toml", "Refinaria", "*/ oops /*");
    desk.run("compile instance.toml -o problem.bin", 0);
    desk.run("compile instance.toml -o problem.h", 0);
    let source = desk.read("problem.h");
    assert!(source.contains("uint8_t problem_image[]") && source.matches("*/").count() == 1);
    let bytes = source.split("0x").skip(1).map(|hex| u8::from_str_radix(&hex[..2], 16).unwrap());
    assert_eq!(bytes.collect::<Vec<_>>(), fs::read(desk.path("problem.bin")).unwrap());
    desk.run("compile instance.toml --c-array 9lives", 2).says("C identifier");
    desk.run("compile instance.toml -o instance.toml", 2).says("input file");
}
