//! Reads the nodes and ducts of an instance file.

use std::collections::BTreeMap;

use polyduct_kernel::{Duct, MAX_HORIZON, Node, Outage, Tank, Transit};

use super::{
    Instance,
    fields::{Field, Table, window},
};
use crate::{Amount, Result, amount::UNIT};

const NODE_KEYS: [&str; 6] = ["name", "makes", "stock", "min", "max", "capacity"];
const DUCT_KEYS: [&str; 8] =
    ["name", "from", "to", "hours", "rate", "reverse_of", "contains", "closed"];

pub fn add_nodes(instance: &mut Instance, items: &[Field<'_>]) -> Result<()> {
    for item in items {
        let table = item.table(&NODE_KEYS)?;
        let name = table.require("name")?;
        let index = instance.node_names.add(name.text()?).map_err(|error| name.locate(error))?;
        let makes = table.optional("makes", |list| list.indices_in(&instance.product_names))?;
        let mut node = Node::new(makes.iter().flatten().map(|product| 1 << product).sum());
        node.capacity = table.optional("capacity", Field::amount)?;
        instance.nodes.push(node);
        add_tanks(instance, index, &table)?;
    }
    Ok(())
}

fn add_tanks(instance: &mut Instance, node: u16, table: &Table<'_>) -> Result<()> {
    let mut tanks = BTreeMap::new();
    for key in ["stock", "min", "max"] {
        let levels = table.optional(key, |field| field.by_name(&instance.product_names))?;
        for (product, field) in levels.unwrap_or_default() {
            let tank = tanks.entry(product).or_insert(Tank::new(node, product as u8, 0));
            match (key, field.amount()?) {
                ("stock", level) => tank.stock = level,
                ("min", level) => tank.min = level,
                (_, level) if level >= tank.min => tank.max = Some(level),
                _ => return Err(field.refuse(format!("max is below min, {}", Amount(tank.min)))),
            }
        }
    }
    for tank in tanks.into_values() {
        if instance.makes(node, tank.product) {
            instance.warnings.push(format!(
                "{} makes {}, so its stock and limits of that product have no effect",
                instance.node_names.show(node),
                instance.product_names.show(tank.product)
            ));
        } else {
            instance.tanks.push(tank);
        }
    }
    Ok(())
}

pub fn add_ducts(instance: &mut Instance, items: &[Field<'_>]) -> Result<()> {
    let tables = items.iter().map(|item| item.table(&DUCT_KEYS)).collect::<Result<Vec<_>>>()?;
    // All names come first, because `reverse_of` may name a later duct.
    for table in &tables {
        let name = table.require("name")?;
        instance.duct_names.add(name.text()?).map_err(|error| name.locate(error))?;
    }
    for (index, table) in (0..).zip(&tables) {
        let duct = match table.get("reverse_of") {
            Some(link) => reverse_duct(instance, table, link, &tables)?,
            None => forward_duct(instance, table)?,
        };
        instance.ducts.push(duct);
        for item in table.items("closed")? {
            let Ok(&[from, to]) = item.list().as_deref() else {
                return Err(item.refuse("`closed` is a list of windows, such as [[4, 14]]"));
            };
            let hours = window(from, to)?;
            instance.outages.push(Outage::new(index, hours.start, hours.end));
        }
    }
    Ok(())
}

fn forward_duct(instance: &Instance, table: &Table<'_>) -> Result<Duct> {
    let from = table.require("from")?.index_in(&instance.node_names)?;
    let to = table.require("to")?.index_in(&instance.node_names)?;
    if from == to {
        return Err(table.require("to")?.refuse("a duct's `from` and `to` must differ"));
    }
    let hours = table.require("hours")?.hours(1..=MAX_HORIZON as u16, "limit")?;
    let rate = table.optional("rate", Field::amount)?.unwrap_or(UNIT);
    if rate == 0 {
        return Err(table.require("rate")?.refuse("rate: must be above 0"));
    }
    let mut duct = Duct::new(from, to, hours, rate);
    let contains = table.optional("contains", |name| name.index_in(&instance.product_names))?;
    duct.contains = contains.map(|product| product as u8);
    if instance.transit == Transit::Linefill && contains.is_none() {
        let name = instance.duct_names.show(table.require("name")?.index_in(&instance.duct_names)?);
        return Err(table.refuse(format!(
            "{name} has no `contains`; under line fill, every pipe starts full of some product"
        )));
    }
    Ok(duct)
}

fn reverse_duct(
    instance: &Instance,
    table: &Table<'_>,
    link: Field<'_>,
    tables: &[Table<'_>],
) -> Result<Duct> {
    let index = link.index_in(&instance.duct_names)?;
    let (name, partner_table) = (instance.duct_names.show(index), &tables[usize::from(index)]);
    if partner_table.get("reverse_of").is_some() {
        return Err(link.refuse(format!(
            "{name} has a `reverse_of` itself; only one duct of a pipe names the other"
        )));
    }
    if instance.ducts.iter().any(|other| other.reverse_of == Some(index)) {
        return Err(link.refuse(format!("{name} already has a reverse duct")));
    }
    if let Some(contains) = table.get("contains") {
        return Err(contains.refuse(format!("`contains` belongs on {name}, which this reverses")));
    }
    let partner = forward_duct(instance, partner_table)?;
    let differs = |key: &str, field: Field<'_>, value: String| {
        field.refuse(format!("{key}: the reverse of {name} must have {key} = {value}"))
    };
    for (key, node) in [("from", partner.to), ("to", partner.from)] {
        let field = table.require(key)?;
        if field.index_in(&instance.node_names)? != node {
            return Err(differs(key, field, format!("\"{}\"", instance.node_names.show(node))));
        }
    }
    for (key, value) in [("hours", u64::from(partner.hours) * UNIT), ("rate", partner.rate)] {
        if let Some(field) = table.get(key)
            && field.amount()? != value
        {
            return Err(differs(key, field, Amount(value).to_string()));
        }
    }
    let mut duct = Duct::new(partner.to, partner.from, partner.hours, partner.rate);
    duct.reverse_of = Some(index);
    Ok(duct)
}
