//! A chart of ducts by hours, in characters.

use polyduct_kernel::MAX_PRODUCTS;
use unicode_width::UnicodeWidthStr;

use super::terminal::padding;
use crate::{Instance, check::Run};

const SYMBOLS: &[u8; MAX_PRODUCTS] = b"ABCDEFGHIJKLMNOPQRSTUVWXYZ123456";
/// Terminal colour codes. The letters carry the meaning; colour only helps the eye.
const COLOURS: [u8; 6] = [36, 33, 35, 32, 34, 31];
/// Hours in a column that keep the ruler on round numbers.
const SCALES: [usize; 12] = [1, 2, 3, 4, 6, 8, 12, 24, 48, 72, 120, 240];
/// The columns between two marks of the ruler.
const TICK: usize = 6;
const LEAST_COLUMNS: usize = 48;

#[derive(Clone, Copy, PartialEq)]
enum Hour {
    Idle,
    Closed,
    Pumping { product: u8, starts: bool },
}

/// Draws `runs` in about `width` columns.
pub fn draw(instance: &Instance, runs: &[Run], width: usize, colour: bool) -> String {
    let labels = labels(instance);
    let margin = labels.iter().map(|label| label.width()).max().unwrap_or(0) + 2;
    let (room, horizon) =
        (width.saturating_sub(margin).max(LEAST_COLUMNS), instance.horizon.into());
    let fits = |&scale: &usize| scale * room >= horizon;
    let scale = SCALES.into_iter().find(fits).unwrap_or(horizon);

    let columns = horizon.div_ceil(scale);
    let marks = (0..columns).step_by(TICK).map(|column| format!("{:<TICK$}", column * scale));
    let mut text = format!("{:margin$}{}\n", "hour", marks.collect::<String>().trim_end());
    for (duct, label) in labels.iter().enumerate() {
        let hours = hours_of(instance, runs, duct);
        let cells: String = hours.chunks(scale).map(|hours| cell(hours, scale, colour)).collect();
        text += &format!("{label}{}{cells}\n", padding(label, margin));
    }
    text + &legend(instance, scale, colour)
}

fn labels(instance: &Instance) -> Vec<String> {
    let names: Vec<String> =
        (0..instance.ducts.len()).map(|duct| instance.duct_names.show(duct)).collect();
    let width = names.iter().map(|name| name.width()).max().unwrap_or(0);
    let label = |(name, duct): (&String, &polyduct_kernel::Duct)| {
        let [from, to] = [duct.from, duct.to].map(|node| instance.node_names.show(node));
        format!("{name}{}  {from} > {to}", padding(name, width))
    };
    names.iter().zip(&instance.ducts).map(label).collect()
}

fn hours_of(instance: &Instance, runs: &[Run], duct: usize) -> Vec<Hour> {
    let state = |closed| if closed { Hour::Closed } else { Hour::Idle };
    let mut hours: Vec<Hour> = instance.closed_hours(duct).into_iter().map(state).collect();
    for run in runs.iter().filter(|run| usize::from(run.batch.duct) == duct) {
        for hour in run.start..run.end {
            let (product, starts) = (run.batch.product, hour == run.start);
            hours[usize::from(hour)] = Hour::Pumping { product, starts };
        }
    }
    hours
}

/// One column: the product pumped for most of its hours, if any is.
fn cell(hours: &[Hour], scale: usize, colour: bool) -> String {
    let mut counts = [0; MAX_PRODUCTS];
    for hour in hours {
        if let Hour::Pumping { product, .. } = hour {
            counts[usize::from(*product)] += 1;
        }
    }
    let continues = scale == 1 && matches!(hours, [Hour::Pumping { starts: false, .. }]);
    match (0..MAX_PRODUCTS).filter(|&product| counts[product] > 0).max_by_key(|&p| counts[p]) {
        Some(product) => symbol(product, continues, colour),
        None if hours.contains(&Hour::Closed) => "#".to_owned(),
        None => ".".to_owned(),
    }
}

fn symbol(product: usize, small: bool, colour: bool) -> String {
    let letter = char::from(SYMBOLS[product]);
    let letter = if small { letter.to_ascii_lowercase() } else { letter };
    if colour {
        format!("\x1b[{}m{letter}\x1b[0m", COLOURS[product % COLOURS.len()])
    } else {
        letter.to_string()
    }
}

fn legend(instance: &Instance, scale: usize, colour: bool) -> String {
    let entry = |p| format!("{} {}", symbol(p, false, colour), instance.product_names.show(p));
    let mut entries: Vec<String> = (0..instance.products().into()).map(entry).collect();
    entries.push(". idle".to_owned());
    entries.extend((!instance.outages.is_empty()).then(|| "# closed".to_owned()));
    let reading = match scale {
        1 => "A capital letter starts a batch.".to_owned(),
        _ => format!("A column is {scale} hours, and shows the product pumped most in them."),
    };
    format!("{}\n{reading}\n", entries.join("   "))
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::{check, testing::fixture};

    #[test]
    fn batches_and_outages_stand_at_their_hours() {
        let (instance, plan) = fixture();
        let chart = draw(&instance, &check(&instance, &plan).unwrap().runs, 80, false);
        assert!(chart.contains("main   Refinaria > Depósito  AaBb..##....\n"), "{chart}");
    }

    #[test]
    fn a_month_fits_the_width() {
        let instance = Instance::parse(include_str!("../../../instances/month.toml")).unwrap();
        assert!(draw(&instance, &[], 80, false).lines().all(|line| line.width() <= 80));
    }
}
