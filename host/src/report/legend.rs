//! The key to a chart's colours and marks.

use maud::{Markup, html};
use polyduct_kernel::Transit;

use super::{
    Block, Scene, fit, px, rect, text_width,
    timeline::{WIDTH, badge},
};

const LINE: f64 = 22.0;
const SWATCH: [f64; 2] = [2.0, 17.0];

/// A sample that is drawn from the origin, and what it means.
pub type Key = (Markup, String);

pub fn product_keys(scene: &Scene) -> Vec<Key> {
    let key = |product| {
        let sample = scene.palette.swatch(product, SWATCH);
        (sample, fit(scene.instance.product_names.raw(product), 320.0))
    };
    (0..scene.instance.products()).map(key).collect()
}

pub fn gantt_keys(scene: &Scene) -> Vec<Key> {
    let (instance, width) = (scene.instance, scene.palette.swatch_width());
    let area = |class| rect(class, [0.0, width], SWATCH);
    let band = html! { g.faint { (area("bar idle")) (rect("bar", [0.0, width], [13.0, 17.0])) } };
    let marks = [
        (instance.transit == Transit::Linefill, band, "lower band: another product is pushed out"),
        (!instance.outages.is_empty(), area("closed"), "closed"),
        (!instance.tariffs.is_empty(), area("tariff"), "tariff"),
        (scene.violations().next().is_some(), badge([width / 2.0, 9.5], "n"), "violation n"),
    ];
    let marks = marks.into_iter().filter(|mark| mark.0).map(|(_, sample, is)| (sample, is.into()));
    product_keys(scene).into_iter().chain(marks).collect()
}

/// Lays the keys out in lines.
pub fn legend(scene: &Scene, keys: Vec<Key>) -> Block {
    let indent = scene.palette.swatch_width() + 6.0;
    let (mut x, mut y) = (0.0, 0.0);
    let mut place = |meaning: &str| {
        let width = indent + text_width(meaning) + 18.0;
        if x + width > WIDTH {
            (x, y) = (0.0, y + LINE);
        }
        x += width;
        format!("translate({} {y})", px(x - width + 1.0))
    };
    let contents = html! {
        @for (sample, meaning) in keys {
            g transform=(place(&meaning)) { (sample) text x=(px(indent)) y="13.5" { (meaning) } }
        }
    };
    Block { size: [WIDTH, y + LINE + 4.0], contents }
}
