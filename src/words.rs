//! Numbers and lists as they appear in sentences.

/// `value` to `digits` significant digits, without trailing zeros.
pub(crate) fn rounded(value: f64, digits: usize) -> String {
    let short: f64 = format!("{value:.*e}", digits.max(1) - 1).parse().unwrap_or(value);
    if short != 0.0 && !(1e-4..1e9).contains(&short.abs()) { format!("{short:e}") } else { format!("{}", short + 0.0) }
}

/// A number as a reader expects it in a message.
pub(crate) fn number(value: f64) -> String {
    rounded(value, 4)
}

/// A number that the user gave, less the noise of binary arithmetic.
pub(crate) fn given(value: f64) -> String {
    rounded(value, 12)
}

/// A count with its thousands marked.
pub(crate) fn count(value: impl TryInto<u64>) -> String {
    let digits = value.try_into().unwrap_or(u64::MAX).to_string();
    let groups: Vec<_> = digits.as_bytes().rchunks(3).rev().map(String::from_utf8_lossy).collect();
    groups.join(",")
}

/// "1 row", "2 rows".
pub(crate) fn counted(value: usize, noun: &str) -> String {
    let ending = match (value, noun.ends_with('s')) {
        (1, _) => "",
        (_, true) => "es",
        (_, false) => "s",
    };
    format!("{} {noun}{ending}", count(value))
}

/// "a, b or c", cut short when there are many.
pub(crate) fn listed<T: AsRef<str>>(items: impl IntoIterator<Item = T>, conjunction: &str) -> String {
    const MOST: usize = 20;
    let mut items: Vec<String> = items.into_iter().map(|item| item.as_ref().to_owned()).collect();
    if items.len() > MOST {
        let rest = items.split_off(MOST - 1).len();
        items.push(format!("{rest} more"));
    }
    match items.split_last() {
        Some((last, rest)) if !rest.is_empty() => format!("{} {conjunction} {last}", rest.join(", ")),
        _ => items.concat(),
    }
}

/// What to say after an unknown word: the near spelling if there is one, else the choices.
pub(crate) fn suggestion<T: AsRef<str>>(word: &str, choices: impl IntoIterator<Item = T>) -> String {
    let choices: Vec<String> = choices.into_iter().map(|choice| choice.as_ref().to_owned()).collect();
    let word: String = word.to_lowercase().chars().take(64).collect();
    let distance = |choice: &String| {
        let choice = choice.to_lowercase();
        let related = word.len().min(choice.len()) >= 3 && (choice.starts_with(&word) || word.starts_with(&choice));
        strsim::damerau_levenshtein(&word, &choice).min(if related { 2 } else { usize::MAX })
    };
    match choices.iter().min_by_key(|choice| distance(choice)) {
        Some(near) if distance(near) <= word.len().div_ceil(3).min(3) => format!("did you mean `{near}`?"),
        Some(_) => format!("use {}", listed(choices.iter().map(|choice| format!("`{choice}`")), "or")),
        None => "none is defined".to_owned(),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn numbers_lose_their_noise() {
        assert_eq!([given(0.1 + 0.2), number(1234.56), number(2.5e-7), number(-0.0)], ["0.3", "1235", "2.5e-7", "0"]);
        assert_eq!([count(1_234_567u64), counted(2, "class")], ["1,234,567", "2 classes"]);
    }

    #[test]
    fn a_near_spelling_is_suggested_and_a_far_one_is_not() {
        assert_eq!(suggestion("sevrers", ["visit", "servers"]), "did you mean `servers`?");
        assert_eq!(suggestion("banana", ["visit", "servers"]), "use `visit` or `servers`");
    }
}
