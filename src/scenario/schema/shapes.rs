//! The vocabulary of JSON Schema, for keys in any spelling. As for the reader, a key that holds null is left out.

use serde_json::{Value as Json, json};

use crate::scenario::keys::canonical;

/// What may join the words of a key or a keyword.
const JOINER: &str = r"[\s_-]";

/// A pattern for the word in any letter case, for which JSON Schema has no flag.
pub(super) fn in_any_case(word: &str) -> String {
    let either_case = |sign: char| format!("[{}{}]", sign.to_ascii_uppercase(), sign.to_ascii_lowercase());
    word.chars().map(|sign| if sign.is_ascii_alphabetic() { either_case(sign) } else { sign.into() }).collect()
}

/// A pattern for all that the reader takes for one of these keys or keywords.
pub(super) fn spellings(words: &[&str]) -> String {
    let pattern = |word: &&str| in_any_case(&canonical(word)).replace('_', &format!("{JOINER}+"));
    let patterns: Vec<String> = words.iter().map(pattern).collect();
    format!("^{JOINER}*({}){JOINER}*$", patterns.join("|"))
}

/// The list of usual spellings is for an editor to offer.
pub(super) fn keyword(words: &[&str]) -> Json {
    any_of([json!({ "enum": words }), json!({ "type": "string", "pattern": spellings(words) })])
}

pub(super) fn choice<T>(choices: &[(&str, T)]) -> Json {
    let words: Vec<&str> = choices.iter().map(|(word, _)| *word).collect();
    keyword(&words)
}

/// A name, which may be written as a whole number.
pub(super) fn text() -> Json {
    json!({ "type": ["string", "integer"], "minimum": 0, "maximum": u64::MAX })
}

pub(super) fn of_type(name: &str) -> Json {
    json!({ "type": name })
}

pub(super) fn any_of(shapes: impl IntoIterator<Item = Json>) -> Json {
    json!({ "anyOf": Json::from_iter(shapes) })
}

pub(super) fn all_of(shapes: impl IntoIterator<Item = Json>) -> Json {
    json!({ "allOf": Json::from_iter(shapes) })
}

pub(super) fn not(shape: Json) -> Json {
    json!({ "not": shape })
}

pub(super) fn when(condition: Json, consequence: Json) -> Json {
    json!({ "if": condition, "then": consequence })
}

pub(super) fn either(condition: Json, if_met: Json, if_not: Json) -> Json {
    json!({ "if": condition, "then": if_met, "else": if_not })
}

/// A table that has none of the keys, or no table at all.
pub(super) fn lacks(keys: &[&str]) -> Json {
    json!({ "patternProperties": { spellings(keys): of_type("null") } })
}

pub(super) fn has_any(keys: &[&str]) -> Json {
    not(lacks(keys))
}

pub(super) fn has_all(keys: &[&str]) -> Json {
    let has = |key: &&str| json!({ "description": format!("`{key}` is required"), "not": lacks(&[key]) });
    all_of(keys.iter().map(has))
}

/// The key's value, if there is one, has this shape.
pub(super) fn under(key: &str, shape: Json) -> Json {
    json!({ "patternProperties": { spellings(&[key]): any_of([shape, of_type("null")]) } })
}

/// The key is there, and holds one of these keywords.
pub(super) fn is(key: &str, words: &[&str]) -> Json {
    all_of([has_any(&[key]), under(key, keyword(words))])
}

/// The shape of a lone value, or of each item of a list.
pub(super) fn each(shape: Json) -> Json {
    either(of_type("array"), json!({ "items": shape }), shape)
}
