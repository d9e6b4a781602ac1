//! The names of months and of the days of the week.

use crate::input::simplified;

/// How each month starts in English, German, French, Spanish, Italian, Portuguese and Dutch.
const MONTHS: [&[&str]; 12] = [
    &["jan", "ene", "gen", "jän"],
    &["feb", "fév", "fev"],
    &["mar", "mär", "mrz", "maa", "mrt"],
    &["apr", "avr", "abr"],
    &["may", "mai", "mag", "mei"],
    &["jun", "juin", "giu"],
    &["jul", "juil", "lug"],
    &["aug", "aoû", "aou", "ago"],
    &["sep", "set"],
    &["oct", "okt", "ott", "out"],
    &["nov"],
    &["dec", "dez", "déc", "dic"],
];

/// From Monday, a language on each line.
const WEEKS: [[&str; 7]; 21] = [
    ["monday", "tuesday", "wednesday", "thursday", "friday", "saturday", "sunday"],
    ["montag", "dienstag", "mittwoch", "donnerstag", "freitag", "samstag", "sonntag"],
    ["lundi", "mardi", "mercredi", "jeudi", "vendredi", "samedi", "dimanche"],
    ["lunes", "martes", "miércoles", "jueves", "viernes", "sábado", "domingo"],
    ["lunedì", "martedì", "mercoledì", "giovedì", "venerdì", "sabato", "domenica"],
    ["segundafeira", "terçafeira", "quartafeira", "quintafeira", "sextafeira", "sábado", "domingo"],
    ["maandag", "dinsdag", "woensdag", "donderdag", "vrijdag", "zaterdag", "zondag"],
    ["måndag", "tisdag", "onsdag", "torsdag", "fredag", "lördag", "söndag"],
    ["mandag", "tirsdag", "onsdag", "torsdag", "fredag", "lørdag", "søndag"],
    ["maanantai", "tiistai", "keskiviikko", "torstai", "perjantai", "lauantai", "sunnuntai"],
    ["poniedziałek", "wtorek", "środa", "czwartek", "piątek", "sobota", "niedziela"],
    ["pondělí", "úterý", "středa", "čtvrtek", "pátek", "sobota", "neděle"],
    ["hétfő", "kedd", "szerda", "csütörtök", "péntek", "szombat", "vasárnap"],
    ["pazartesi", "salı", "çarşamba", "perşembe", "cuma", "cumartesi", "pazar"],
    ["senin", "selasa", "rabu", "kamis", "jumat", "sabtu", "minggu"],
    ["понедельник", "вторник", "среда", "четверг", "пятница", "суббота", "воскресенье"],
    ["δευτέρα", "τρίτη", "τετάρτη", "πέμπτη", "παρασκευή", "σάββατο", "κυριακή"],
    ["月曜日", "火曜日", "水曜日", "木曜日", "金曜日", "土曜日", "日曜日"],
    ["星期一", "星期二", "星期三", "星期四", "星期五", "星期六", "星期日"],
    ["周一", "周二", "周三", "周四", "周五", "周六", "周日"],
    ["월요일", "화요일", "수요일", "목요일", "금요일", "토요일", "일요일"],
];
/// In bytes: two Latin letters, or one sign of a script that has longer ones.
const SHORTEST_ABBREVIATION: usize = 2;

/// From 0.
pub(in crate::logs) fn month(word: &str) -> Option<usize> {
    let word = word.to_lowercase();
    let is_tuesday = ["mardi", "martes", "martedì"].contains(&word.as_str());
    MONTHS.iter().position(|starts| !is_tuesday && starts.iter().any(|start| word.starts_with(start)))
}

pub(in crate::logs) fn is_weekday(word: &str) -> bool {
    Week::of([word].into_iter()).is_some()
}

/// The days of the week in one language.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(in crate::logs) struct Week(&'static [&'static str; 7]);

impl Week {
    /// The first language in which all `words` are days.
    pub fn of<'a>(words: impl Iterator<Item = &'a str> + Clone) -> Option<Self> {
        WEEKS.iter().map(Self).find(|week| words.clone().all(|word| week.day(word).is_some()))
    }

    /// From 0 for Monday. A name may be cut short, and may lack its accents.
    pub fn day(self, word: &str) -> Option<usize> {
        let word = simplified(word);
        let is_alike = |(typed, right): (char, char)| typed == right || (typed.is_ascii() && is_accented(right));
        let starts =
            |name: &&str| word.chars().count() <= name.chars().count() && word.chars().zip(name.chars()).all(is_alike);
        let whole = self.0.iter().position(|name| *name == word);
        whole.or_else(|| self.0.iter().position(starts)).filter(|_| word.len() >= SHORTEST_ABBREVIATION)
    }
}

fn is_accented(letter: char) -> bool {
    ('à'..='ž').contains(&letter)
}
