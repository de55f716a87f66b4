//! Writes CSV in which a user's text stays text.

use crate::words::printable;

/// A name as a cell. An apostrophe keeps a spreadsheet from running it as a formula.
pub fn text_cell(name: &str) -> String {
    let text = printable(name);
    if text.trim_start().starts_with(['=', '+', '-', '@']) { format!("'{text}") } else { text }
}

/// The text of a CSV file.
pub fn sheet<const N: usize>(header: [&str; N], rows: impl Iterator<Item = [String; N]>) -> String {
    let mut writer = csv::Writer::from_writer(Vec::new());
    for row in std::iter::once(header.map(str::to_owned)).chain(rows) {
        writer.write_record(row).expect("rows of one length can be written to memory");
    }
    String::from_utf8_lossy(&writer.into_inner().unwrap_or_default()).into_owned()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn formulas_quotes_and_control_characters_stay_text() {
        let names = ["=1+1", " @a", "-2", "\t=1", "a,\"b", "São"];
        let text = sheet(["name"], names.into_iter().map(|name| [text_cell(name)]));
        assert_eq!(text, "name\n'=1+1\n' @a\n'-2\n\\t=1\n\"a,\"\"b\"\nSão\n");
    }
}
