//! Reads demands from a sheet that a planner saved as CSV.

use csv::{ReaderBuilder, StringRecord};
use polyduct_kernel::Demand;

use super::{Instance, sheet_numbers::NumberStyle};
use crate::{
    Error, Result,
    words::{listed, nearest, quoted, unknown},
};

const DELIMITERS: [u8; 4] = *b",;\t|";
/// The columns; all but the last are required.
const COLUMNS: [&str; 4] = ["node", "product", "volume", "due"];
/// How far down the header may stand, below titles and notes.
const HEADER_ROWS: usize = 100;

pub struct Sheet {
    pub demands: Vec<Demand>,
    pub warnings: Vec<String>,
}

struct Row {
    line: usize,
    cells: StringRecord,
}

/// Where each of `COLUMNS` stands.
struct Header {
    places: [Option<usize>; 4],
    /// The number of cells up to the last heading.
    width: usize,
    warnings: Vec<String>,
}

pub fn read(text: &str, instance: &Instance) -> Result<Sheet> {
    let (delimiter, header_row) = find_header(text)?;
    let header = Header::of(&header_row).map_err(|error| error.on_line(header_row.line))?;
    let is_data = |row: &Row| row.line > header_row.line && row.cells != header_row.cells;
    let rows: Vec<Row> = rows(text, delimiter).filter(is_data).collect();
    if rows.is_empty() {
        return Err(Error::new("there are no demands below the header").on_line(header_row.line));
    }
    let style = NumberStyle::detect(delimiter, rows.iter().map(|row| header.cells(row)[2]));
    let demands = rows
        .iter()
        .map(|row| demand(instance, &header, &style, row).map_err(|error| error.on_line(row.line)))
        .collect::<Result<_>>()?;
    Ok(Sheet { demands, warnings: header.warnings })
}

/// The rows that are not blank, with their cells trimmed.
fn rows(text: &str, delimiter: u8) -> impl Iterator<Item = Row> {
    let mut reader = ReaderBuilder::new();
    reader.delimiter(delimiter).has_headers(false).flexible(true).trim(csv::Trim::All);
    // Reading valid UTF-8 from memory, with any number of cells in a row, cannot fail.
    let records = reader.from_reader(text.as_bytes()).into_records().map_while(Result::ok);
    records.filter(|cells| cells.iter().any(|cell| !cell.is_empty())).filter_map(move |cells| {
        // A record's position lies before the empty lines that the reader skipped to reach it.
        let position = cells.position()?;
        let rest = text.as_bytes().get(position.byte() as usize..)?;
        let skipped = rest.iter().take_while(|&&byte| byte == b'\n').count();
        Some(Row { line: position.line() as usize + skipped, cells })
    })
}

/// The delimiter and the row that give the most known headings.
fn find_header(text: &str) -> Result<(u8, Row)> {
    let known = |row: &Row| {
        COLUMNS.iter().filter(|&column| row.cells.iter().any(|c| heading(c) == *column)).count()
    };
    DELIMITERS
        .into_iter()
        .flat_map(|mark| rows(text, mark).take(HEADER_ROWS).map(move |row| (mark, row)))
        .filter(|(_, row)| known(row) > 0)
        .min_by_key(|(_, row)| (std::cmp::Reverse(known(row).min(3)), row.line))
        .ok_or_else(|| {
            Error::new(
                "no header row: it must name the columns node, product, volume and maybe due",
            )
        })
}

/// A heading in lower case, without a unit that changes nothing, as in `Volume (m³)` or `Due [h]`.
fn heading(cell: &str) -> String {
    let text = cell.trim_matches('"').to_lowercase();
    let Some((name, unit)) = text.split_once(['(', '[']) else { return text };
    match (name.trim(), unit.trim_end_matches([')', ']']).trim()) {
        (name @ "volume", unit) if !unit.contains('0') => name.to_owned(),
        (name @ "due", "h" | "hour" | "hours") => name.to_owned(),
        _ => text,
    }
}

impl Header {
    fn of(row: &Row) -> Result<Self> {
        let mut header = Self { places: [None; 4], width: 0, warnings: Vec::new() };
        let mut others = Vec::new();
        for (place, cell) in row.cells.iter().enumerate().filter(|(_, cell)| !cell.is_empty()) {
            header.width = place + 1;
            match COLUMNS.iter().position(|&column| heading(cell) == column) {
                Some(column) if header.places[column].replace(place).is_some() => {
                    return Err(Error::new(format!("two columns are called {}", quoted(cell))));
                }
                Some(_) => {}
                None => others.push(cell),
            }
        }
        header.check_missing(&others)?;
        if !others.is_empty() {
            let names = listed(others.into_iter().map(quoted));
            header.warnings.push(format!("these columns of the demand file are ignored: {names}"));
        }
        Ok(header)
    }

    /// Refuses a missing column, and a heading that was probably meant for one.
    fn check_missing(&self, others: &[&str]) -> Result<()> {
        for (column, _) in COLUMNS.into_iter().zip(self.places).filter(|(_, at)| at.is_none()) {
            let is_slip = |cell: &&&str| {
                let text = heading(cell);
                let is_time =
                    ["deadline", "hour", "date"].iter().any(|word| text.starts_with(word));
                text.contains(column)
                    || nearest(&text, [column]).is_some()
                    || (column == "due" && is_time)
            };
            if let Some(cell) = others.iter().find(is_slip) {
                let message =
                    format!("unknown column {}; did you mean \"{column}\"?", quoted(cell));
                return Err(Error::new(message));
            }
            if column != "due" {
                let found = others.first().map(|cell| unknown("column", cell, COLUMNS.into_iter()));
                let found = found.map(|text| format!(" ({text})")).unwrap_or_default();
                return Err(Error::new(format!("there is no column \"{column}\"{found}")));
            }
        }
        Ok(())
    }

    /// A row's cells in the order of `COLUMNS`; a missing one is empty.
    fn cells<'a>(&self, row: &'a Row) -> [&'a str; 4] {
        self.places.map(|place| place.and_then(|place| row.cells.get(place)).unwrap_or_default())
    }
}

fn demand(instance: &Instance, header: &Header, style: &NumberStyle, row: &Row) -> Result<Demand> {
    if let Some(extra) = row.cells.iter().skip(header.width).find(|cell| !cell.is_empty()) {
        return Err(Error::new(format!(
            "the cell {} has no heading; a comma in a number, as in 1,200, is ambiguous and splits \
             the cell: write 1200 or 1.2",
            quoted(extra)
        )));
    }
    let cells = header.cells(row);
    let [node, product, volume, due] = cells;
    if let Some(column) = cells[..3].iter().position(|cell| cell.is_empty()) {
        return Err(Error::new(format!("the {} is missing", COLUMNS[column])));
    }
    Ok(Demand::new(
        instance.node_names.find(node)?,
        instance.product_names.find(product)? as u8,
        style.read(volume).map_err(|error| error.about("volume"))?.thousandths(),
        due_hour(due, style, instance.horizon).map_err(|error| error.about("due"))?,
    ))
}

fn due_hour(cell: &str, style: &NumberStyle, horizon: u16) -> Result<u16> {
    if cell.is_empty() {
        return Ok(horizon);
    }
    match style.read(cell)?.whole() {
        Some(hour) if hour <= horizon.into() => Ok(hour as u16),
        Some(hour) => Err(Error::new(format!("{hour} is beyond the horizon of {horizon} hours"))),
        None => Err(Error::new(format!("{} is not a whole hour", quoted(cell)))),
    }
}
