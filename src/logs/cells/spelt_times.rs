//! Times of day with letters or signs in place of colons, as in "08h30" or "8時30分15秒".

const AFTER_HOURS: [char; 7] = ['h', 'H', '時', '时', '點', '点', '시'];
const AFTER_MINUTES: [char; 3] = ['m', '分', '분'];
/// "1h30m" is a duration, so the Latin letters are not among these.
const AT_THE_END: [char; 4] = ['分', '분', '秒', '초'];

/// The same text with colons; `None` if no such sign stands between two numbers.
pub(super) fn with_colons(text: &str) -> Option<String> {
    let mut rest = text.trim_end_matches(AT_THE_END);
    let mut spelt = String::new();
    while let Some((before, after)) = split_between_numbers(rest, &AFTER_HOURS) {
        spelt.extend([before, ":"]);
        rest = after;
        if let Some((minutes, seconds)) = split_between_numbers(rest, &AFTER_MINUTES) {
            spelt.extend([minutes, ":"]);
            rest = seconds;
        }
    }
    let is_whole = !spelt.is_empty() && rest.ends_with(|sign: char| sign.is_ascii_digit());
    is_whole.then(|| spelt + rest)
}

fn split_between_numbers<'a>(text: &'a str, signs: &[char]) -> Option<(&'a str, &'a str)> {
    let is_digit = |sign: char| sign.is_ascii_digit();
    let sides = |(place, sign): (usize, &'a str)| (text[..place].trim_end(), text[place + sign.len()..].trim_start());
    text.match_indices(signs)
        .map(sides)
        .find(|(before, after)| before.ends_with(is_digit) && after.starts_with(is_digit))
}
