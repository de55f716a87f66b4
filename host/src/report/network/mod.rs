//! The network as boxes and arrows.

mod labels;
mod layout;

use labels::Labels;
use maud::{Markup, html};
use polyduct_kernel::Duct;

use super::{Block, Scene, fit, px, text, text_width, timeline::WIDTH};
use crate::{Amount, Instance};

type Point = [f64; 2];
/// The control points of a cubic Bézier curve.
type Curve = [Point; 4];

const BOX_HEIGHT: f64 = 36.0;
const MARGIN: f64 = 8.0;
/// The least distance between columns, and the room for arcs beside the last.
const GAP: f64 = 110.0;

struct Map<'a> {
    instance: &'a Instance,
    /// Each node's column, its place in it, and its centre.
    places: Vec<(usize, usize, Point)>,
    box_width: f64,
    size: [f64; 2],
}

pub fn draw(scene: &Scene) -> Block {
    let map = Map::new(scene.instance);
    let pipes: Vec<(usize, Curve)> = map.pipes().map(|(i, duct)| (i, map.route(i, duct))).collect();
    let boxes = map.places.iter().map(|place| (place.2, [map.box_width, BOX_HEIGHT])).collect();
    let mut labels = Labels::new(boxes, pipes.iter().map(|(_, curve)| curve));
    let contents = html! {
        @for (index, curve) in &pipes { (map.pipe(*index, curve)) }
        @for node in 0..map.places.len() { (map.node(node)) }
        @for (index, curve) in &pipes { (labels.place(&map.pipe_name(*index), curve)) }
    };
    Block { size: map.size, contents }
}

impl<'a> Map<'a> {
    fn new(instance: &'a Instance) -> Self {
        let columns = layout::columns(instance);
        let lines = (0..instance.nodes.len()).flat_map(|node| node_lines(instance, node));
        let box_width = lines.map(|line| text_width(&line) + 20.0).fold(70.0, f64::max).min(160.0);
        let (gaps, tallest) =
            (columns.len().max(2) - 1, columns.iter().map(Vec::len).max().unwrap_or(1));
        let stride = ((WIDTH - box_width - GAP) / gaps as f64).clamp(box_width + GAP, 420.0);
        let height = tallest as f64 * if tallest > 5 { 52.0 } else { 84.0 };
        let mut places = vec![(0, 0, [0.0; 2]); instance.nodes.len()];
        for (column, nodes) in columns.iter().enumerate() {
            for (place, &node) in nodes.iter().enumerate() {
                let x = MARGIN + box_width / 2.0 + stride * column as f64;
                places[node] =
                    (column, place, [x, height * (place as f64 + 0.5) / nodes.len() as f64]);
            }
        }
        Self { instance, places, box_width, size: [stride * gaps as f64 + box_width + GAP, height] }
    }

    fn pipes(&self) -> impl Iterator<Item = (usize, &Duct)> {
        self.instance.ducts.iter().enumerate().filter(|(_, duct)| duct.reverse_of.is_none())
    }

    fn reverse(&self, pipe: usize) -> Option<usize> {
        self.instance.ducts.iter().position(|duct| duct.reverse_of == Some(pipe as u16))
    }

    fn pipe_name(&self, pipe: usize) -> String {
        let ducts = std::iter::once(pipe).chain(self.reverse(pipe));
        let names: Vec<String> =
            ducts.map(|duct| fit(self.instance.duct_names.raw(duct), 90.0)).collect();
        format!("{}, {} h", names.join(" / "), self.instance.ducts[pipe].hours)
    }

    fn route(&self, index: usize, duct: &Duct) -> Curve {
        let [from, to] = [duct.from, duct.to].map(|node| self.places[usize::from(node)]);
        let is_twin = |other: &Duct| {
            [[duct.from, duct.to], [duct.to, duct.from]].contains(&[other.from, other.to])
        };
        let twins = self.pipes().filter(|(other, twin)| *other < index && is_twin(twin)).count();
        if from.0 == to.0
            && from.1.abs_diff(to.1) == 1
            && twins == 0
            && (to.2[1] - from.2[1]).abs() > 70.0
        {
            let edge = (BOX_HEIGHT / 2.0).copysign(to.2[1] - from.2[1]);
            let [a, b] = [[from.2[0], from.2[1] + edge], [to.2[0], to.2[1] - edge]];
            return [a, a, b, b];
        }
        let [a, b] = [self.port(duct.from, index), self.port(duct.to, index)];
        if from.0 == to.0 {
            let bulge = (40.0 + 10.0 * (from.1.abs_diff(to.1) + 3 * twins) as f64).min(GAP - 10.0);
            return [a, [a[0] + bulge, a[1]], [b[0] + bulge, b[1]], b];
        }
        let lead = (b[0] - a[0]) * 0.3;
        [a, [a[0] + lead, a[1]], [b[0] - lead, b[1]], b]
    }

    /// Where a pipe meets a box. The pipes on one side are spread in the order of their far ends.
    fn port(&self, node: u16, pipe: usize) -> Point {
        let (column, _, [x, y]) = self.places[usize::from(node)];
        let far = |duct: &Duct| {
            self.places[usize::from(if duct.from == node { duct.to } else { duct.from })]
        };
        let own = far(&self.instance.ducts[pipe]);
        let beside = self.pipes().filter(|(_, duct)| {
            [duct.from, duct.to].contains(&node) && (far(duct).0 < column) == (own.0 < column)
        });
        let order: Vec<(f64, usize)> =
            beside.map(|(index, duct)| (far(duct).2[1], index)).collect();
        let above = order.iter().filter(|&&other| other < (own.2[1], pipe)).count();
        let share = (above as f64 + 0.5) / order.len() as f64 - 0.5;
        let side = if own.0 < column { -0.5 } else { 0.5 };
        [x + side * self.box_width, y + share * (BOX_HEIGHT - 6.0)]
    }

    fn pipe(&self, index: usize, curve: &Curve) -> Markup {
        let [a, b, c, d] = curve.map(|[x, y]| format!("{} {}", px(x), px(y)));
        let (arrow, rate) = ("url(#arrow)", Amount(self.instance.ducts[index].rate));
        html! {
            path.pipe d={ "M" (a) "C" (b) " " (c) " " (d) } marker-end=(arrow)
                marker-start=[self.reverse(index).map(|_| arrow)]
            { title { (self.pipe_name(index)) ", rate " (rate) } }
        }
    }

    fn node(&self, node: usize) -> Markup {
        let ([x, y], [name, role]) = (self.places[node].2, node_lines(self.instance, node));
        let room = self.box_width - 20.0;
        html! {
            g {
                title { (name) " " (role) }
                rect.node.source[self.instance.nodes[node].makes != 0] rx="6"
                    x=(px(x - self.box_width / 2.0)) y=(px(y - BOX_HEIGHT / 2.0))
                    width=(px(self.box_width)) height=(BOX_HEIGHT) {}
                @let baseline = if role.is_empty() { y + 4.0 } else { y - 3.0 };
                text.middle.strong x=(px(x)) y=(px(baseline)) { (fit(&name, room + 0.5)) }
                text.middle.faint x=(px(x)) y=(px(y + 11.0)) { (fit(&role, room + 10.0)) }
            }
        }
    }
}

/// A node's name, and what it makes or holds.
fn node_lines(instance: &Instance, node: usize) -> [String; 2] {
    let made = (0..instance.products()).filter(|&product| instance.makes(node, product));
    let made: Vec<&str> = made.map(|product| instance.product_names.raw(product)).collect();
    let role = match (made.len(), instance.nodes[node].capacity) {
        (0, None) => String::new(),
        (0, Some(capacity)) => format!("capacity {}", Amount(capacity)),
        (count @ 2.., _) if text_width(&made.join(", ")) > 105.0 => {
            format!("makes {count} products")
        }
        _ => format!("makes {}", made.join(", ")),
    };
    [instance.node_names.raw(node), &role].map(text)
}
