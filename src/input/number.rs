//! Numbers with either decimal mark, and with or without marks between thousands.

/// Spaces and apostrophes, which set off thousands under either decimal mark.
const SPACERS: [char; 6] = [' ', '\u{a0}', '\u{202f}', '\u{2009}', '\'', '’'];
const DIGITS_IN_A_GROUP: usize = 3;

/// The sign between the whole part of a number and its fraction.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum DecimalMark {
    /// 1.5
    Point,
    /// 1,5
    Comma,
}

/// The option with which the user settles the decimal mark.
#[derive(Debug, Clone, Copy)]
pub(crate) struct DecimalOption {
    pub mark: Option<DecimalMark>,
    /// How it is written, for the errors that ask for it.
    pub usage: &'static str,
}

impl DecimalMark {
    pub const CHOICES: [(&str, Self); 2] = [("point", Self::Point), ("comma", Self::Comma)];

    /// The finite number in `cell`. Marks between thousands must stand every three digits.
    pub fn parse(self, cell: &str) -> Option<f64> {
        let may_be_plain = self == Self::Point || !cell.contains('.');
        if may_be_plain && let Some(value) = finite(cell) {
            return Some(value);
        }

        match cell.strip_prefix(['-', '−']) {
            Some(magnitude) => Some(-self.parse_magnitude(magnitude)?),
            None => self.parse_magnitude(cell.strip_prefix('+').unwrap_or(cell)),
        }
    }

    fn parse_magnitude(self, text: &str) -> Option<f64> {
        if !text.bytes().any(|byte| byte.is_ascii_digit()) {
            return None;
        }
        let (whole, fraction) = text.split_once(self.sign()).unwrap_or((text, "0"));
        let groups: Vec<&str> = whole.split(|sign| self.sets_off_thousands(sign)).collect();
        let digits = groups.concat();
        if !are_thousands(&groups) || !digits.bytes().all(|byte| byte.is_ascii_digit()) {
            return None;
        }
        finite(&format!("0{digits}.{fraction}"))
    }

    fn sign(self) -> char {
        match self {
            Self::Point => '.',
            Self::Comma => ',',
        }
    }

    fn sets_off_thousands(self, sign: char) -> bool {
        let other_mark = match self {
            Self::Point => Self::Comma,
            Self::Comma => Self::Point,
        };
        sign == other_mark.sign() || SPACERS.contains(&sign)
    }

    /// The only mark with which `cell` is a number, if there is just one.
    pub fn shown_by(cell: &str) -> Option<Self> {
        if !cell.contains(['.', ',']) {
            return None;
        }
        match (Self::Point.parse(cell), Self::Comma.parse(cell)) {
            (Some(_), None) => Some(Self::Point),
            (None, Some(_)) => Some(Self::Comma),
            _ => None,
        }
    }

    /// Whether the two marks read `cell` as different numbers.
    pub(super) fn matters_for(cell: &str) -> bool {
        if !cell.contains(['.', ',']) {
            return false;
        }
        match (Self::Point.parse(cell), Self::Comma.parse(cell)) {
            (Some(with_point), Some(with_comma)) => with_point != with_comma,
            _ => false,
        }
    }
}

fn finite(text: &str) -> Option<f64> {
    let value: f64 = text.parse().ok()?;
    value.is_finite().then_some(value)
}

/// Whether the whole part is in one piece, or divided as in 12,345,678.
fn are_thousands(groups: &[&str]) -> bool {
    let [leading, later @ ..] = groups else { return false };
    if later.is_empty() {
        return true;
    }
    (1..=DIGITS_IN_A_GROUP).contains(&leading.len())
        && !leading.starts_with('0')
        && later.iter().all(|group| group.len() == DIGITS_IN_A_GROUP)
}

#[cfg(test)]
mod tests {
    use super::DecimalMark::{self, Comma, Point};

    #[test]
    fn both_marks_and_all_groupings_are_read() {
        for cell in ["1,234.5", "1'234.5"] {
            assert_eq!(Point.parse(cell), Some(1234.5), "{cell}");
        }
        for cell in ["1.234,5", "1 234,5", "1,2345E3"] {
            assert_eq!(Comma.parse(cell), Some(1234.5), "{cell}");
        }
        for cell in ["1,5", "12 5", "nan", "inf", "", "-", ".", "1.2.3"] {
            assert_eq!(Point.parse(cell), None, "{cell}");
        }
    }

    #[test]
    fn only_three_digits_after_a_short_whole_part_are_ambiguous() {
        assert_eq!(DecimalMark::shown_by("1,234"), None);
        for cell in ["0,234", "1,23", "1234,567"] {
            assert_eq!(DecimalMark::shown_by(cell), Some(Comma), "{cell}");
        }
    }
}
