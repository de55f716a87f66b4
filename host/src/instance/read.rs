//! Reads an instance file: its top keys, and the tables that refer to the network.

use polyduct_kernel::{
    Demand, Interface, MAX_DUCTS, MAX_HORIZON, MAX_NODES, MAX_PRODUCTS, Supply, Tariff, Transit,
};

use super::{
    FORMAT, Instance, TRANSITS,
    fields::{self, Field, Table, window},
    network,
};
use crate::{Error, Result, amount::UNIT, words};

const KEYS: [&str; 12] = [
    "format",
    "name",
    "horizon",
    "products",
    "transit",
    "delay_cost",
    "node",
    "duct",
    "demand",
    "supply",
    "tariff",
    "interface",
];

pub fn instance(source: &str, default_name: &str) -> Result<Instance> {
    let document = fields::parse(source)?;
    let root = Field::root(source, &document);
    // A newer format may have keys that this version does not know, so it is refused first.
    root.peek("format").map(check_format).transpose()?;
    let top = root.table(&KEYS)?;
    if top.get("format").is_none() {
        return Err(Error::new(format!("an instance must begin with `format = {FORMAT}`")));
    }
    let name = top.optional("name", Field::text)?.filter(|name| !name.is_empty());
    let horizon = top.require("horizon")?.hours(1..=MAX_HORIZON as u16, "limit")?;
    let products = limited(top.require("products")?, "products", MAX_PRODUCTS)?;
    let nodes = limited(top.require("node")?, "nodes", MAX_NODES)?;
    let ducts = limited(top.require("duct")?, "ducts", MAX_DUCTS)?;

    let mut instance = Instance::empty(name.unwrap_or(default_name), horizon);
    instance.transit = top.optional("transit", transit)?.unwrap_or_default();
    instance.delay_cost = top.optional("delay_cost", Field::amount)?.unwrap_or(UNIT);
    for product in products {
        instance.product_names.add(product.text()?).map_err(|error| product.locate(error))?;
    }
    network::add_nodes(&mut instance, &nodes)?;
    network::add_ducts(&mut instance, &ducts)?;
    add_rules(&mut instance, &top)?;
    instance.validated()
}

fn check_format(field: Field<'_>) -> Result<()> {
    match field.whole()? {
        FORMAT => Ok(()),
        other => Err(field.refuse(format!(
            "the file has format {other}, but this version of polyduct reads format {FORMAT}"
        ))),
    }
}

fn limited<'a>(field: Field<'a>, things: &str, most: usize) -> Result<Vec<Field<'a>>> {
    let items = field.list()?;
    match items.get(most) {
        Some(extra) => {
            Err(extra.refuse(format!("there are {} {things}; the limit is {most}", items.len())))
        }
        None if items.is_empty() => Err(field.refuse(format!("there are no {things}"))),
        None => Ok(items),
    }
}

fn transit(field: &Field<'_>) -> Result<Transit> {
    let word = field.text()?;
    let unknown = || words::unknown("transit", word, TRANSITS.iter().map(|(name, _)| *name));
    let found = TRANSITS.iter().find(|(name, _)| *name == word);
    found.map(|&(_, transit)| transit).ok_or_else(|| field.refuse(unknown()))
}

fn add_rules(instance: &mut Instance, top: &Table<'_>) -> Result<()> {
    for item in top.items("demand")? {
        let (node, product, volume, due) = movement(instance, item, "due")?;
        instance.demands.push(Demand::new(node, product, volume, due.unwrap_or(instance.horizon)));
    }
    for item in top.items("supply")? {
        let (node, product, volume, at) = movement(instance, item, "at")?;
        instance.supplies.push(Supply::new(node, product, volume, at.unwrap_or(0)));
    }
    top.items("tariff")?.into_iter().try_for_each(|item| add_tariff(instance, item))?;
    top.items("interface")?.into_iter().try_for_each(|item| add_interface(instance, item))
}

/// The node, product, volume and hour of a demand or a supply.
fn movement(
    instance: &Instance,
    item: Field<'_>,
    hour_key: &'static str,
) -> Result<(u16, u8, u64, Option<u16>)> {
    let table = item.table(&["node", "product", "volume", hour_key])?;
    Ok((
        table.require("node")?.index_in(&instance.node_names)?,
        table.require("product")?.index_in(&instance.product_names)? as u8,
        table.require("volume")?.amount()?,
        table.optional(hour_key, |hour| hour.hours(0..=instance.horizon, "horizon"))?,
    ))
}

fn add_tariff(instance: &mut Instance, item: Field<'_>) -> Result<()> {
    let table = item.table(&["from", "to", "cost", "ducts"])?;
    let hours = window(table.require("from")?, table.require("to")?)?;
    let mut tariff = Tariff::new(hours.start, hours.end, table.require("cost")?.amount()?);
    let Some(named) = table.get("ducts") else {
        instance.tariffs.push(tariff);
        return Ok(());
    };
    let ducts = named.indices_in(&instance.duct_names)?;
    if ducts.is_empty() {
        return Err(named.refuse("`ducts` is empty; leave it out to charge every duct"));
    }
    for duct in ducts {
        tariff.duct = Some(duct);
        instance.tariffs.push(tariff);
    }
    Ok(())
}

fn add_interface(instance: &mut Instance, item: Field<'_>) -> Result<()> {
    let table = item.table(&["products", "cost", "forbidden"])?;
    let pair = table.require("products")?;
    let [a, b] = pair.indices_in(&instance.product_names)?[..] else {
        return Err(pair.refuse("an interface is between exactly two products"));
    };
    let (a, b) = (a as u8, b as u8);
    if instance.interfaces.iter().any(|other| [[a, b], [b, a]].contains(&other.products)) {
        return Err(pair.refuse("these two products already have an interface"));
    }
    let cost = table.optional("cost", Field::amount)?;
    instance.interfaces.push(match (cost, table.optional("forbidden", Field::flag)?) {
        (None, Some(true)) => Interface::forbidden(a, b),
        (Some(_), Some(true)) | (None, None) => {
            return Err(table.refuse("an interface has either a `cost` or `forbidden = true`"));
        }
        (cost, _) => Interface::priced(a, b, cost.unwrap_or(0)),
    });
    Ok(())
}
