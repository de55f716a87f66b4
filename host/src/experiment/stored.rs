//! What the folder's JSON files share: a version, and costs with every digit.

use serde::{
    Deserialize, Deserializer, Serialize, Serializer,
    de::{self, DeserializeOwned},
};
use serde_json::value::RawValue;

use crate::{Amount, Error, Result, amount::JsonAmount, words::printable};

const FORMAT: u64 = 1;

#[derive(Serialize)]
struct Versioned<'a, T> {
    format: u64,
    #[serde(flatten)]
    contents: &'a T,
}

/// One line of JSON.
pub fn line(contents: &impl Serialize) -> String {
    finish(serde_json::to_string(&Versioned { format: FORMAT, contents }))
}

/// An indented JSON file.
pub fn document(contents: &impl Serialize) -> String {
    finish(serde_json::to_string_pretty(&Versioned { format: FORMAT, contents }))
}

fn finish(json: serde_json::Result<String>) -> String {
    json.expect("every key is a string") + "\n"
}

pub fn parse<T: DeserializeOwned>(json: &[u8]) -> Result<T> {
    #[derive(Deserialize)]
    struct Version {
        format: u64,
    }
    let damaged = |error: serde_json::Error| {
        Error::new(format!("this is not what bench writes: {}", printable(&error.to_string())))
    };
    let Version { format } = serde_json::from_slice(json).map_err(damaged)?;
    if format != FORMAT {
        let message = format!("this is format {format}, and this polyduct reads format {FORMAT}");
        return Err(Error::new(message + "; use the version that wrote it"));
    }
    serde_json::from_slice(json).map_err(damaged)
}

pub mod cost {
    use super::*;

    pub fn serialize<S: Serializer>(cost: &Amount, to: S) -> Result<S::Ok, S::Error> {
        JsonAmount(*cost).serialize(to)
    }

    pub fn deserialize<'de, D: Deserializer<'de>>(from: D) -> Result<Amount, D::Error> {
        <&RawValue>::deserialize(from)?.get().parse().map_err(de::Error::custom)
    }
}

pub mod optional_cost {
    use super::*;

    pub fn serialize<S: Serializer>(cost: &Option<Amount>, to: S) -> Result<S::Ok, S::Error> {
        cost.map(JsonAmount).serialize(to)
    }

    pub fn deserialize<'de, D: Deserializer<'de>>(from: D) -> Result<Option<Amount>, D::Error> {
        let number = Option::<&RawValue>::deserialize(from)?;
        number.map(|number| number.get().parse()).transpose().map_err(de::Error::custom)
    }
}
