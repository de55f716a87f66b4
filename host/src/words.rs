//! Small pieces of wording that messages share.

use std::fmt::Display;

/// Text that is safe on a terminal: control and direction characters are spelled out.
pub fn printable(text: &str) -> String {
    let mut safe = String::with_capacity(text.len());
    for c in text.chars() {
        if c.is_control() || matches!(c, '\u{2028}'..='\u{202e}' | '\u{2066}'..='\u{2069}') {
            safe.extend(c.escape_default());
        } else {
            safe.push(c);
        }
    }
    safe
}

/// A user's text in quotes, cut short if it is long.
pub fn quoted(text: &str) -> String {
    match text.char_indices().nth(60) {
        Some((end, _)) => format!("\"{}...\"", printable(&text[..end])),
        None => format!("\"{}\"", printable(text)),
    }
}

/// "A, B and C", cut short after a dozen.
pub fn listed(items: impl IntoIterator<Item = impl Display>) -> String {
    const MOST: usize = 12;
    let mut items: Vec<String> = items.into_iter().map(|item| item.to_string()).collect();
    if items.len() > MOST + 1 {
        let rest = items.split_off(MOST).len();
        items.push(format!("{rest} more"));
    }
    match items.pop() {
        Some(last) if !items.is_empty() => format!("{} and {last}", items.join(", ")),
        last => last.unwrap_or_default(),
    }
}

/// "1 batch" or "2 batches".
pub fn counted(count: usize, one: &str, many: &str) -> String {
    format!("{count} {}", if count == 1 { one } else { many })
}

/// The known word that `word` is most likely a slip for.
pub fn nearest<'a>(word: &str, known: impl IntoIterator<Item = &'a str>) -> Option<&'a str> {
    let fold = |text: &str| text.chars().take(100).collect::<String>().to_lowercase();
    let word = fold(word);
    let tolerance = (word.chars().count() + 1) / 3;
    let distances = known.into_iter().map(|name| (strsim::osa_distance(&word, &fold(name)), name));
    let (distance, name) = distances.min_by_key(|&(distance, _)| distance)?;
    (distance <= tolerance).then_some(name)
}

/// Says that `word` is no known `kind`, and offers the nearest one, or else all.
pub fn unknown<'a>(kind: &str, word: &str, known: impl Iterator<Item = &'a str> + Clone) -> String {
    let advice = match nearest(word, known.clone()) {
        Some(name) => format!("did you mean {}?", quoted(name)),
        None => format!("the choices are {}", listed(known.map(quoted))),
    };
    format!("unknown {kind} {}; {advice}", quoted(word))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn slips_get_the_nearest_word_and_others_the_choices() {
        let keys = ["horizon", "products"].into_iter();
        assert!(unknown("key", "Horzion", keys.clone()).ends_with("did you mean \"horizon\"?"));
        assert!(unknown("key", "colour", keys).ends_with("are \"horizon\" and \"products\""));
    }

    #[test]
    fn escape_sequences_never_reach_a_terminal() {
        assert_eq!(printable("São\u{1b}[2J\n"), "São\\u{1b}[2J\\n");
    }
}
