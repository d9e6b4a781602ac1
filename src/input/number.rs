//! Numbers with either decimal mark, and with or without marks between thousands.

/// The sign between the whole part of a number and its fraction.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum DecimalMark {
    /// 1.5
    Point,
    /// 1,5
    Comma,
}

const SPACERS: [char; 6] = [' ', '\u{a0}', '\u{202f}', '\u{2009}', '\'', '’'];

impl DecimalMark {
    fn signs(self) -> (char, char) {
        match self {
            Self::Point => ('.', ','),
            Self::Comma => (',', '.'),
        }
    }

    /// The finite number in `cell`. Marks between thousands must stand every three digits.
    pub(crate) fn parse(self, cell: &str) -> Option<f64> {
        let (decimal, thousands) = self.signs();
        let finite = |text: &str| text.parse::<f64>().ok().filter(|value| value.is_finite());
        if (self == Self::Point || !cell.contains('.'))
            && let Some(value) = finite(cell)
        {
            return Some(value);
        }
        let (sign, cell) = match cell.strip_prefix(['-', '−']) {
            Some(rest) => (-1.0, rest),
            None => (1.0, cell.strip_prefix('+').unwrap_or(cell)),
        };
        let (whole, fraction) = cell.split_once(decimal).unwrap_or((cell, "0"));
        let groups: Vec<&str> = whole.split(|sign| sign == thousands || SPACERS.contains(&sign)).collect();
        let leading = (1..=3).contains(&groups[0].len()) && !groups[0].starts_with('0');
        let grouped = groups.len() == 1 || (leading && groups[1..].iter().all(|group| group.len() == 3));
        let digits = groups.concat();
        let sound = grouped
            && digits.bytes().all(|byte| byte.is_ascii_digit())
            && cell.bytes().any(|byte| byte.is_ascii_digit());
        finite(&format!("0{digits}.{fraction}")).filter(|_| sound).map(|value| sign * value)
    }

    /// The only mark with which `cell` is a number, if there is just one.
    pub(super) fn shown_by(cell: &str) -> Option<Self> {
        match cell.contains(['.', ',']).then(|| (Self::Point.parse(cell), Self::Comma.parse(cell)))? {
            (Some(_), None) => Some(Self::Point),
            (None, Some(_)) => Some(Self::Comma),
            _ => None,
        }
    }

    /// Whether the two marks read `cell` as different numbers.
    pub(super) fn matters_for(cell: &str) -> bool {
        cell.contains(['.', ',']) && Self::Point.parse(cell).zip(Self::Comma.parse(cell)).is_some_and(|(a, b)| a != b)
    }
}

#[cfg(test)]
mod tests {
    use super::DecimalMark::{self, Comma, Point};

    #[test]
    fn both_marks_and_all_groupings_are_read() {
        for (mark, cell) in
            [(Point, "1,234.5"), (Comma, "1.234,5"), (Comma, "1 234,5"), (Point, "1'234.5"), (Comma, "1,2345E3")]
        {
            assert_eq!(mark.parse(cell), Some(1234.5), "{cell}");
        }
        for cell in ["1,5", "12 5", "nan", "inf", "", "-", ".", "1.2.3"] {
            assert_eq!(Point.parse(cell), None, "{cell}");
        }
    }

    #[test]
    fn only_three_digits_after_a_short_whole_part_are_ambiguous() {
        assert_eq!(
            ["1,234", "0,234", "1,23", "1234,567"].map(DecimalMark::shown_by),
            [None, Some(Comma), Some(Comma), Some(Comma)]
        );
    }
}
