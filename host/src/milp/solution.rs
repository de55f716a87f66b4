//! Reads the batches from another solver's solution of an exported model.
//!
//! CBC, GLPK, lp_solve and HiGHS all list a column's name and then its value.

use std::collections::BTreeMap;

use polyduct_kernel::Batch;

use super::{
    model::{BATCH, ONE},
    names::Namer,
};
use crate::{Error, Instance, Result, words::quoted};

/// How far a solver's 0 or 1 may be off.
const TOLERANCE: f64 = 1e-4;
/// How the lines begin in which solvers say that they have no solution.
const FAILURES: [&str; 8] = [
    "infeasible",
    "integer infeasible",
    "this problem is infeasible",
    "status: integer empty",
    "status: integer undefined",
    "status: undefined",
    "status: infeasible",
    "none",
];
/// How the lines begin after which the same names come again, with other numbers.
const APPENDICES: [&str; 4] = ["# dual", "# basis", "dual value", "objective function limits"];
/// What GLPK puts between a name and its value.
const MARKS: [&str; 6] = ["*", "B", "NL", "NU", "NF", "NS"];

#[derive(Debug, PartialEq)]
pub enum Solution {
    Batches(Vec<Batch>),
    /// The line in which the solver says that it found none.
    Missing(String),
}

pub fn read_solution(instance: &Instance, text: &str) -> Result<Solution> {
    let namer = Namer::new(instance);
    let (mut chosen, mut is_ours) = (BTreeMap::new(), false);
    let mut lines = text.lines().zip(1..).peekable();
    while let Some((line, number)) = lines.next() {
        let mut words: Vec<&str> = line.split_whitespace().collect();
        let phrase = words.join(" ").to_lowercase();
        if FAILURES.iter().any(|start| phrase.starts_with(start))
            || phrase.contains("no integer solution")
        {
            return Ok(Solution::Missing(words.join(" ")));
        }
        if is_ours && APPENDICES.iter().any(|start| phrase.starts_with(start)) {
            break;
        }
        let is_batch = |word: &str| word.split_once('_').is_some_and(|(kind, _)| kind == BATCH);
        // Before the name, there is at most CBC's `**` and an index.
        let Some(at) = words.iter().take(3).position(|&word| word == ONE || is_batch(word)) else {
            continue;
        };
        if (at, words.len()) == (1, 2) {
            // GLPK goes on in the next line after a long name.
            words.extend(lines.peek().into_iter().flat_map(|(next, _)| next.split_whitespace()));
        }
        is_ours = true;
        let (name, rest) = (words[at], &words[at + 1..]);
        let read = is_one(name, rest).and_then(|is_one| match namer.batch(name) {
            None if name == ONE => Ok(()),
            None => Err(format!(
                "{} is no batch of this instance; was the model exported from another?",
                quoted(name)
            )),
            Some(batch) if chosen.insert(batch, is_one) == Some(!is_one) => {
                Err(format!("{name} has two values; give a file with one solution"))
            }
            Some(_) => Ok(()),
        });
        read.map_err(|message| Error::new(message).on_line(number))?;
    }
    if !is_ours {
        return Err(Error::new(
            "this names no variable of an exported model; give the file from cbc's `solution`, \
             glpsol's -o, lp_solve's -S3 or HiGHS's --solution_file",
        ));
    }
    Ok(Solution::Batches(
        chosen.into_iter().filter(|&(_, is_one)| is_one).map(|(batch, _)| batch).collect(),
    ))
}

/// Reads a column's value from the words after its name.
fn is_one(name: &str, rest: &[&str]) -> Result<bool, String> {
    let word = rest.iter().find(|word| !MARKS.contains(word));
    match word.and_then(|word| word.parse::<f64>().ok()) {
        Some(value) if value.abs() <= TOLERANCE => Ok(false),
        Some(value) if (value - 1.0).abs() <= TOLERANCE => Ok(true),
        Some(value) => Err(format!(
            "{} is {value}, not 0 or 1; is this a solution of the LP relaxation?",
            quoted(name)
        )),
        None => Err(format!("expected a number after {}", quoted(name))),
    }
}
