//! Numbers and lists as they appear in sentences.

use std::ops::Range;

/// Numbers of these sizes are written without an exponent.
const PLAIN_SIZES: Range<f64> = 1e-4..1e9;
const DIGITS_IN_A_MESSAGE: usize = 4;
/// More than anybody types, and fewer than binary arithmetic disturbs.
const DIGITS_AS_GIVEN: usize = 12;
const MOST_ITEMS_LISTED: usize = 20;

/// Only this much of a word is compared, since the work grows with its length.
const LETTERS_COMPARED: usize = 64;
/// A near spelling has one slip for this many letters, or part of that many.
const LETTERS_PER_SLIP: usize = 3;
const MOST_SLIPS: usize = 3;
/// A word that is the start of another, and at least this long, is taken for its abbreviation.
const SHORTEST_ABBREVIATION: usize = 3;
const SLIPS_IN_AN_ABBREVIATION: usize = 2;

/// `value` to `digits` significant digits, without trailing zeros.
pub(crate) fn rounded(value: f64, digits: usize) -> String {
    let decimals = digits.saturating_sub(1);
    let short: f64 = format!("{value:.decimals$e}").parse().unwrap_or(value);
    if short == 0.0 {
        // Also for −0.
        "0".into()
    } else if PLAIN_SIZES.contains(&short.abs()) {
        short.to_string()
    } else {
        format!("{short:e}")
    }
}

/// A `value` above `bound`, with as many digits beyond `least_digits` as it takes to show that.
pub(crate) fn rounded_above(value: f64, bound: f64, least_digits: usize) -> String {
    let shown_bound = given(bound).parse().unwrap_or(bound);
    let mut roundings = (least_digits..=DIGITS_AS_GIVEN).map(|digits| rounded(value, digits));
    let telling = roundings.find(|text| text.parse().is_ok_and(|shown: f64| shown > shown_bound));
    telling.unwrap_or_else(|| format!("just over {}", given(bound)))
}

/// A number as a reader expects it in a message.
pub(crate) fn number(value: f64) -> String {
    rounded(value, DIGITS_IN_A_MESSAGE)
}

/// A number that the user gave, less the noise of binary arithmetic.
pub(crate) fn given(value: f64) -> String {
    rounded(value, DIGITS_AS_GIVEN)
}

/// A count with its thousands marked.
pub(crate) fn count(value: impl TryInto<u64>) -> String {
    let digits = value.try_into().unwrap_or(u64::MAX).to_string();
    let thousands: Vec<_> = digits.as_bytes().rchunks(3).rev().map(String::from_utf8_lossy).collect();
    thousands.join(",")
}

/// "1 row", "2 rows".
pub(crate) fn counted(value: usize, noun: &str) -> String {
    let ending = match value {
        1 => "",
        _ if noun.ends_with('s') || noun.ends_with("ch") => "es",
        _ => "s",
    };
    format!("{} {noun}{ending}", count(value))
}

/// "a, b or c", cut short when there are many.
pub(crate) fn listed<T: AsRef<str>>(items: impl IntoIterator<Item = T>, conjunction: &str) -> String {
    let mut items = owned(items);
    if items.len() > MOST_ITEMS_LISTED {
        let left_out = items.split_off(MOST_ITEMS_LISTED - 1);
        items.push(format!("{} more", left_out.len()));
    }

    match &items[..] {
        [] => String::new(),
        [only] => only.clone(),
        [earlier @ .., last] => format!("{} {conjunction} {last}", earlier.join(", ")),
    }
}

/// "station `a`", "stations `a` and `b`".
pub(crate) fn stations<'a>(stations: impl IntoIterator<Item = &'a str>) -> String {
    let quoted: Vec<String> = stations.into_iter().map(|name| format!("`{name}`")).collect();
    let noun = if quoted.len() == 1 { "station" } else { "stations" };
    format!("{noun} {}", listed(quoted, "and"))
}

/// What to say after an unknown word: the near spelling if there is one, else the choices.
pub(crate) fn suggestion<T: AsRef<str>>(word: &str, choices: impl IntoIterator<Item = T>) -> String {
    let choices = owned(choices);
    if choices.is_empty() {
        return "none is defined".into();
    }
    if let Some(question) = did_you_mean(word, &choices) {
        return question;
    }
    let quoted = choices.iter().map(|choice| format!("`{choice}`"));
    format!("use {}", listed(quoted, "or"))
}

/// Asks whether the nearest of `choices` was meant, if `word` is near enough to be a slip for it.
pub(crate) fn did_you_mean<T: AsRef<str>>(word: &str, choices: impl IntoIterator<Item = T>) -> Option<String> {
    let word: String = word.to_lowercase().chars().take(LETTERS_COMPARED).collect();
    let nearest = choices.into_iter().min_by_key(|choice| slips(&word, choice.as_ref()))?;
    let nearest = nearest.as_ref();

    let slips_allowed = word.len().div_ceil(LETTERS_PER_SLIP).min(MOST_SLIPS);
    (slips(&word, nearest) <= slips_allowed).then(|| format!("did you mean `{nearest}`?"))
}

/// The edits that turn `word`, which is in lower case, into `choice`.
fn slips(word: &str, choice: &str) -> usize {
    let choice = choice.to_lowercase();
    let edits = strsim::damerau_levenshtein(word, &choice);

    let one_starts_the_other = choice.starts_with(word) || word.starts_with(&choice);
    let is_abbreviation = one_starts_the_other && word.len().min(choice.len()) >= SHORTEST_ABBREVIATION;
    if is_abbreviation { edits.min(SLIPS_IN_AN_ABBREVIATION) } else { edits }
}

fn owned<T: AsRef<str>>(items: impl IntoIterator<Item = T>) -> Vec<String> {
    items.into_iter().map(|item| item.as_ref().to_owned()).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn numbers_lose_their_noise() {
        assert_eq!(given(0.1 + 0.2), "0.3");
        assert_eq!(number(1234.56), "1235");
        assert_eq!(number(2.5e-7), "2.5e-7");
        assert_eq!(number(-0.0), "0");
    }

    #[test]
    fn a_number_above_a_bound_is_never_rounded_to_it_or_below() {
        assert_eq!(rounded_above(2.345, 1.0, 2), "2.3");
        assert_eq!(rounded_above(1.0042, 1.0, 2), "1.004");
        assert_eq!(rounded_above(0.1249, 0.124, 2), "0.125");
        assert_eq!(rounded_above(0.9004, 100.0 * 0.009, 2), "0.9004");
        assert_eq!(rounded_above(1.0 + 1e-15, 1.0, 2), "just over 1");
    }

    #[test]
    fn counts_have_thousands_and_plurals() {
        assert_eq!(count(1_234_567u64), "1,234,567");
        assert_eq!(counted(2, "class"), "2 classes");
    }

    #[test]
    fn a_near_spelling_is_suggested_and_a_far_one_is_not() {
        assert_eq!(suggestion("sevrers", ["visit", "servers"]), "did you mean `servers`?");
        assert_eq!(suggestion("banana", ["visit", "servers"]), "use `visit` or `servers`");
    }
}
