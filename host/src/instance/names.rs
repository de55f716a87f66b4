//! The names of one kind of thing, and their indices.

use std::collections::HashMap;

use unicode_normalization::UnicodeNormalization;

use crate::{Error, Result, words};

/// Names in the order of the kernel's indices.
#[derive(Clone, Debug, PartialEq)]
pub struct Names {
    kind: &'static str,
    names: Vec<String>,
    indices: HashMap<String, u16>,
}

/// What makes two names the same: accents may be composed or not, a space may be a no-break one,
/// and outer spaces do not count.
pub fn identity(name: &str) -> String {
    name.trim().nfc().map(|c| if matches!(c, '\u{a0}' | '\u{202f}') { ' ' } else { c }).collect()
}

impl Names {
    pub fn new(kind: &'static str) -> Self {
        Self { kind, names: Vec::new(), indices: HashMap::new() }
    }

    /// Adds a name and returns its index.
    pub fn add(&mut self, name: &str) -> Result<u16> {
        let (kind, key, index) = (self.kind, identity(name), self.names.len() as u16);
        if key.is_empty() {
            return Err(Error::new(format!("a {kind}'s name must not be empty")));
        }
        if self.indices.contains_key(&key) {
            return Err(Error::new(format!("there is already a {kind} {}", words::quoted(name))));
        }
        self.indices.insert(key, index);
        self.names.push(name.to_owned());
        Ok(index)
    }

    pub fn get(&self, name: &str) -> Option<u16> {
        self.indices.get(name).or_else(|| self.indices.get(&identity(name))).copied()
    }

    /// The index of a name, or an error that offers the nearest.
    pub fn find(&self, name: &str) -> Result<u16> {
        let known = self.names.iter().map(String::as_str);
        self.get(name).ok_or_else(|| Error::new(words::unknown(self.kind, name, known)))
    }

    pub fn all(&self) -> &[String] {
        &self.names
    }

    /// A name as the user wrote it.
    pub fn raw(&self, index: impl Into<usize>) -> &str {
        &self.names[index.into()]
    }

    /// A name for a message or a terminal.
    pub fn show(&self, index: impl Into<usize>) -> String {
        words::printable(self.raw(index))
    }
}
