//! SVG elements. Their looks are in `chart.css`, by class.

use maud::{Markup, html};

use super::text;

/// A coordinate, rounded to keep files small.
pub fn px(value: f64) -> f64 {
    (value * 100.0).round() / 100.0
}

pub fn svg([width, height]: [f64; 2], label: &str, contents: Markup) -> Markup {
    html! {
        svg.chart xmlns="http://www.w3.org/2000/svg" width=(px(width)) height=(px(height))
            viewBox={ "0 0 " (px(width)) " " (px(height)) } role="img" aria-label=(text(label))
        { (contents) }
    }
}

pub fn line(class: &str, [x1, y1]: [f64; 2], [x2, y2]: [f64; 2]) -> Markup {
    html! { line class=(class) x1=(px(x1)) y1=(px(y1)) x2=(px(x2)) y2=(px(y2)) {} }
}

pub fn rect(class: &str, [left, right]: [f64; 2], [top, bottom]: [f64; 2]) -> Markup {
    html! {
        rect class=(class) x=(px(left)) y=(px(top)) width=(px(right - left)) height=(px(bottom - top)) {}
    }
}

/// The `d` of a path through the points.
pub fn path(points: impl IntoIterator<Item = [f64; 2]>) -> String {
    let step = |(index, [x, y]): (usize, [f64; 2])| {
        format!("{}{} {}", if index == 0 { 'M' } else { 'L' }, px(x), px(y))
    };
    points.into_iter().enumerate().map(step).collect()
}
