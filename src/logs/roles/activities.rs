//! Whether the rows are events: ids of cases that repeat, each time with the next activity.

use super::chooser::{Chooser, Given};
use super::instants::Stamps;
use super::outcomes;
use super::shape::{EventColumns, Step};
use crate::error::{Error, Result};
use crate::input::{is_missing, simplified};
use crate::logs::survey::{Content, Survey};
use crate::words::{listed, suggestion};

const MOST_ACTIVITIES: usize = 50;
/// Of the columns that could be the cases, and of those that could be the activities.
const MOST_TRIED: usize = 16;
const LEAST_CASES: usize = 3;
const NEARLY_ALL: f64 = 0.9;
/// Some cases began before the log did.
const MOST: f64 = 0.75;
/// A step that fewer cases have is passed over.
const RARE: f64 = 0.05;
/// Values that open and close a stay. Where they share a column about equally, the rows are events.
const OPENINGS: [&str; 8] = ["start", "started", "begin", "arrival", "arrive", "arrived", "enter", "in"];
const CLOSINGS: [&str; 10] =
    ["complete", "completed", "end", "ended", "finish", "finished", "departure", "depart", "exit", "out"];

/// `None` if the rows are no events.
pub(super) fn choose(chooser: &Chooser, stamps: &Stamps, given: &Given) -> Result<Option<EventColumns>> {
    let survey = chooser.survey;
    let Some(times) = &stamps.arrival else {
        let is_asked = matches!(given, Given::One(_) | Given::Two(..));
        return if is_asked {
            Err(chooser.error("events need their times; name them with `--arrival`"))
        } else {
            Ok(None)
        };
    };
    let history = match *given {
        Given::None => return Ok(None),
        Given::One(_) => return Err(chooser.error("`--events` names two columns: write CASE,ACTIVITY")),
        Given::Two(case, activity) => History::new(survey, &times.values, case, activity),
        Given::Unsaid => match find(chooser, &times.values) {
            Some(history) if stamps.later.is_empty() => history,
            Some(history) => return Err(visits_of_a_process(chooser, &history)),
            None => return check_for_unpaired_events(chooser).map(|()| None),
        },
    };
    let steps = match survey.reading.steps {
        Some(names) => given_steps(chooser, &history, names)?,
        None => history.steps(chooser)?,
    };
    Ok(Some(EventColumns { stamp: times.stamp, case: history.case, activity: history.activity, steps }))
}

fn find<'a>(chooser: &Chooser<'a>, times: &[f64]) -> Option<History<'a>> {
    let survey = chooser.survey;
    let repeats = |column: usize| {
        let sample = &survey.columns[column];
        let is_label = matches!(sample.content, Content::Text | Content::Number);
        is_label && sample.labels.len() >= LEAST_CASES && (sample.labels.len() as f64) < MOST * times.len() as f64
    };
    let mut cases = chooser.free(repeats);
    cases.sort_by_key(|&column| usize::MAX - survey.columns[column].labels.len());
    let mut activities = chooser.free(|column| survey.columns[column].has_few_labels(MOST_ACTIVITIES));
    activities.sort_by_key(|&column| survey.columns[column].labels.len());

    let pairs = cases
        .iter()
        .take(MOST_TRIED)
        .flat_map(|&case| activities.iter().take(MOST_TRIED).map(move |&activity| (case, activity)));
    let histories = pairs
        .filter(|(case, activity)| case != activity)
        .map(|(case, activity)| History::new(survey, times, case, activity));
    histories.into_iter().find(History::follows_a_course)
}

/// The activities of each case in the first rows.
struct History<'a> {
    case: usize,
    activity: usize,
    labels: &'a [String],
    /// Indices into `labels`, in order of time.
    courses: Vec<Vec<usize>>,
    /// The share of the cases in which time passes.
    lasting: f64,
}

impl<'a> History<'a> {
    fn new(survey: &'a Survey, times: &[f64], case: usize, activity: usize) -> Self {
        let activities = &survey.columns[activity];
        let mut rows_of_cases = vec![Vec::new(); survey.columns[case].labels.len()];
        for (row, &code) in survey.columns[case].codes.iter().enumerate().filter(|&(row, _)| times[row].is_finite()) {
            rows_of_cases[code].push(row);
        }
        rows_of_cases.retain(|rows| !rows.is_empty());

        // Events of one instant take the order that their activities have elsewhere.
        let mut later_share = vec![(0.0, 0.0); activities.labels.len()];
        for rows in &mut rows_of_cases {
            rows.sort_by(|&a, &b| times[a].total_cmp(&times[b]));
            for &row in rows.iter() {
                let (earlier_rows, count) = &mut later_share[activities.codes[row]];
                *earlier_rows += rows.partition_point(|&other| times[other] < times[row]) as f64;
                *count += 1.0;
            }
        }
        let place = |row: usize| later_share[activities.codes[row]].0 / later_share[activities.codes[row]].1;
        let mut courses = Vec::new();
        let mut lasting = 0.0;
        for rows in &mut rows_of_cases {
            rows.sort_by(|&a, &b| times[a].total_cmp(&times[b]).then(place(a).total_cmp(&place(b))));
            lasting += f64::from(times[rows[0]] < times[rows[rows.len() - 1]]);
            courses.push(rows.iter().map(|&row| activities.codes[row]).collect::<Vec<usize>>());
        }
        Self { case, activity, labels: &activities.labels, lasting: lasting / courses.len() as f64, courses }
    }

    fn longer_courses(&self) -> impl Iterator<Item = &Vec<usize>> + Clone {
        self.courses.iter().filter(|course| course.len() > 1)
    }

    fn opening(&self) -> usize {
        let openings = |activity: &usize| self.longer_courses().filter(|course| course[0] == *activity).count();
        (0..self.labels.len()).max_by_key(openings).unwrap_or(0)
    }

    /// Regular customers also repeat, but their rows follow no course.
    fn follows_a_course(&self) -> bool {
        let opening = self.opening();
        let cases = self.longer_courses().count();
        let opened = self.longer_courses().filter(|course| course[0] == opening).count();
        let pairs = self.longer_courses().flat_map(|course| course.array_windows::<2>());
        let moved_on = pairs.clone().filter(|[activity, next]| activity != next).count();
        cases >= LEAST_CASES
            && self.lasting > 0.5
            && opened as f64 >= NEARLY_ALL * cases as f64
            && moved_on as f64 >= NEARLY_ALL * pairs.count() as f64
    }

    fn steps(&self, chooser: &Chooser) -> Result<Vec<(String, Step)>> {
        let opening = self.opening();
        let mut times_met = vec![0.0; self.labels.len()];
        let mut times_last = vec![0.0; self.labels.len()];
        let mut places = vec![0.0; self.labels.len()];
        for visit in self.longer_courses().flat_map(|course| course.chunk_by(|_, &next| next != opening)) {
            for (place, &activity) in visit.iter().enumerate() {
                times_met[activity] += 1.0;
                places[activity] += place as f64;
            }
            times_last[visit[visit.len() - 1]] += 1.0;
        }

        let step_of = |activity: usize| match outcomes::meaning_of(&self.labels[activity]) {
            _ if activity == opening => Step::Arrival,
            Some(outcome) => Step::Unserved(outcome),
            None if times_last[activity] > MOST * times_met[activity] => Step::End,
            None if times_met[activity] > RARE * times_met[opening] => Step::Start,
            None => Step::Other,
        };
        let mut activities: Vec<usize> =
            (0..self.labels.len()).filter(|&activity| !is_missing(&self.labels[activity])).collect();
        activities.sort_by(|&a, &b| (places[a] / times_met[a]).total_cmp(&(places[b] / times_met[b])));
        let steps: Vec<(String, Step)> =
            activities.into_iter().map(|activity| (self.labels[activity].clone(), step_of(activity))).collect();

        let count = |wanted: Step| steps.iter().filter(|&&(_, step)| step == wanted).count();
        if count(Step::Start) > 1 || count(Step::End) == 0 {
            let names = listed(steps.iter().map(|(name, _)| format!("`{name}`")), "and");
            return Err(chooser.error(&format!(
                "the rows are events of the cases in {}, with the activities {names}; name the three of one queue with \
                 `--steps ARRIVAL,START,END`, or give `--events none` if each row is one customer",
                chooser.survey.quoted(self.case)
            )));
        }
        Ok(steps)
    }
}

fn given_steps(chooser: &Chooser, history: &History, names: &str) -> Result<Vec<(String, Step)>> {
    let names: Vec<String> = names.split(',').map(|name| name.trim().to_lowercase()).collect();
    let steps: &[Step] = match names.len() {
        2 => &[Step::Arrival, Step::End],
        3 => &[Step::Arrival, Step::Start, Step::End],
        _ => {
            return Err(
                chooser.error("`--steps` names two or three activities: write ARRIVAL,END or ARRIVAL,START,END")
            );
        }
    };
    if let Some(unknown) = names.iter().find(|name| !history.labels.contains(name)) {
        let column = chooser.survey.quoted(history.activity);
        return Err(
            chooser.error(&format!("{column} has no activity `{unknown}`; {}", suggestion(unknown, history.labels)))
        );
    }
    let unserved = history.labels.iter().filter(|label| !names.contains(label));
    let unserved = unserved.filter_map(|label| Some((label.clone(), Step::Unserved(outcomes::meaning_of(label)?))));
    Ok(names.iter().cloned().zip(steps.iter().copied()).chain(unserved).collect())
}

fn visits_of_a_process(chooser: &Chooser, history: &History) -> Error {
    let survey = chooser.survey;
    chooser.error(&format!(
        "the cases in {} go through the activities in {}, each with its own stamps, so the rows are visits to several \
         queues; keep the rows of one activity, or give `--events none` to take each row as a customer of one queue",
        survey.quoted(history.case),
        survey.quoted(history.activity)
    ))
}

/// Such as a column of `in` and `out` without ids, by which no stay can be put together.
fn check_for_unpaired_events(chooser: &Chooser) -> Result<()> {
    const LEAST_SHARE: f64 = 0.2;
    let survey = chooser.survey;
    let holds = |column: usize, words: &[&str]| {
        let sample = &survey.columns[column];
        let is_word: Vec<bool> =
            sample.labels.iter().map(|label| words.contains(&simplified(label).as_str())).collect();
        sample.codes.iter().filter(|&&code| is_word[code]).count() as f64 > LEAST_SHARE * sample.codes.len() as f64
    };
    let are_events = |column: usize| {
        survey.columns[column].has_few_labels(MOST_ACTIVITIES) && holds(column, &OPENINGS) && holds(column, &CLOSINGS)
    };
    let Some(&column) = chooser.free(are_events).first() else { return Ok(()) };
    Err(chooser.error(&format!(
        "{} marks beginnings and ends, but no column ties them to cases; name it with `--events \"CASE,{}\"`, keep only \
         the rows of arrivals, or give `--events none` if each row is one customer",
        survey.quoted(column),
        survey.header(column)
    )))
}
