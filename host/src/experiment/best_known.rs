//! A sheet of best known costs: the columns instance and cost, and maybe status and lower_bound.

use std::path::{Path, PathBuf};

use csv::{ReaderBuilder, StringRecord, Trim};

use super::{Folder, reference::Listed};
use crate::{
    Amount, Error, Instance, Result,
    files::{MEGABYTE, read_text, same_file, text_cell},
    instance::identity,
    words::{printable, quoted},
};

const COLUMNS: [&str; 4] = ["instance", "cost", "status", "lower_bound"];

pub struct BestKnown {
    path: PathBuf,
    entries: Vec<(String, Listed)>,
}

impl BestKnown {
    /// The sheet that is used without being named, if it lies beside an instance.
    pub const DEFAULT_NAME: &str = "best-known.csv";

    pub fn load(path: &Path) -> Result<Self> {
        let file = path.file_name().unwrap_or_default().to_string_lossy();
        let entries = read(&read_text(path, 16 * MEGABYTE)?, &file).map_err(|e| e.in_file(path))?;
        Ok(Self { path: path.to_owned(), entries })
    }

    /// Notes the sheet's cost for an instance read from `source`, or returns why it does not apply.
    pub fn apply(
        &self,
        instance: &Instance,
        source: &Path,
        folder: &mut Folder,
    ) -> Result<Option<String>> {
        let names = [identity(instance.name()), text_cell(instance.name())];
        let entry = self.entries.iter().find(|(name, _)| names.contains(name));
        let namesake = entry.and_then(|_| self.namesake(instance, source));
        let listed = entry.filter(|_| namesake.is_none()).map(|(_, listed)| listed.clone());
        folder.remember(instance.name(), |known| known.listed = listed)?;
        Ok(namesake.map(|path| {
            let [sheet, path] = [&self.path, &path].map(|path| printable(&path.to_string_lossy()));
            let name = quoted(instance.name());
            format!("the cost of {name} in {sheet} is not used: this instance differs from {path}")
        }))
    }

    /// A different instance beside the sheet, which its row for this name must be about.
    fn namesake(&self, instance: &Instance, source: &Path) -> Option<PathBuf> {
        let file = format!("{}.toml", instance.name());
        let path = self.path.with_file_name(Path::new(&file).file_name()?);
        let other = (path.is_file() && !same_file(&path, source)).then(|| Instance::load(&path));
        let other = other?.ok().filter(|other| other.name() == instance.name())?;
        (other.to_toml() != instance.to_toml()).then_some(path)
    }
}

fn read(text: &str, file: &str) -> Result<Vec<(String, Listed)>> {
    for delimiter in *b",;\t" {
        let mut reader = ReaderBuilder::new();
        reader.delimiter(delimiter).has_headers(false).flexible(true).trim(Trim::All);
        let mut rows = reader.from_reader(text.as_bytes()).into_records().map_while(Result::ok);
        if let Some(header) = rows.find(|row| matches!(places(row), [Some(_), Some(_), ..])) {
            return entries(&header, rows, delimiter, file);
        }
    }
    Err(Error::new("no header row: it must name the columns instance and cost"))
}

fn places(header: &StringRecord) -> [Option<usize>; 4] {
    let heading = |cell: &str| cell.to_lowercase().replace([' ', '-'], "_");
    COLUMNS.map(|column| header.iter().position(|cell| heading(cell) == column))
}

fn entries(
    header: &StringRecord,
    rows: impl Iterator<Item = StringRecord>,
    delimiter: u8,
    file: &str,
) -> Result<Vec<(String, Listed)>> {
    let mut entries: Vec<(String, Listed)> = Vec::new();
    let places = places(header);
    for row in rows.filter(|row| row != header) {
        let line = row.position().map_or(0, |position| position.line() as usize);
        if row.iter().skip(header.len()).any(|cell| !cell.is_empty()) {
            return Err(Error::new("this row has more cells than the header").on_line(line));
        }
        let [name, cost, status, bound] =
            places.map(|place| place.and_then(|place| row.get(place)).unwrap_or_default());
        let number = |cell| number(cell, delimiter).map_err(|error| error.on_line(line));
        let Some(cost) = number(cost)? else { continue };
        let bound =
            if status.eq_ignore_ascii_case("optimal") { Some(cost) } else { number(bound)? };
        let name = identity(name);
        if name.is_empty() {
            return Err(Error::new("this row has a cost but no instance").on_line(line));
        }
        if entries.iter().any(|(known, listed)| *known == name && listed.cost != cost) {
            return Err(Error::new(format!("{} has two costs", quoted(&name))).on_line(line));
        }
        entries.push((name, Listed { file: file.to_owned(), cost, bound }));
    }
    Ok(entries)
}

fn number(cell: &str, delimiter: u8) -> Result<Option<Amount>> {
    let marks: &[char] = if delimiter == b';' { &[',', '.'] } else { &[','] };
    let may_group = |(head, tail): (&str, &str)| head.len() <= 3 && head != "0" && tail.len() == 3;
    if cell.split_once(marks).is_some_and(may_group) {
        let cause = "could have decimals or a thousands separator; drop the separator, or add a 0";
        return Err(Error::new(format!("{} {cause}", quoted(cell))));
    }
    (!cell.is_empty()).then(|| cell.replace(',', ".").parse()).transpose()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_spreadsheets_habits_are_read() {
        let entries = read("Costs\n\nCost;Instance;Status\n12,5;A;Optimal\n;B;\n", "").unwrap();
        let [(name, listed)] = &entries[..] else { panic!("one row has a cost") };
        assert_eq!((&**name, listed.cost, listed.bound), ("A", Amount(12_500), Some(listed.cost)));
    }

    #[test]
    fn what_could_be_misread_is_refused_at_its_line() {
        for rows in ["B,1\nA,1,200", "B,1\nA,\"1,200\"", "A,1\nA,2", "B,1\nA,many", "B,1\n,2"] {
            let error = read(&format!("instance,cost\n{rows}"), "").err().unwrap();
            assert_eq!(error.line(), Some(3), "{rows}");
        }
    }
}
