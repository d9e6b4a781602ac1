//! Reading a log that has a row for each interval.

use std::collections::HashSet;

use super::cells::Cell;
use super::length;
use super::log::{CountRow, Counts};
use super::remarks::Remarks;
use super::roles::CountColumns;
use super::sample;
use super::scan::Scan;
use super::set_aside::{Flaw, FlawedRow};
use super::spacing::usual_interval;
use crate::error::Result;
use crate::units::{DAY, WEEK};
use crate::words::counted;

/// Where no count is 0 but some are this small, the intervals without a row had no arrival.
const SMALL_COUNT: f64 = 2.0;
/// Zeros are filled in up to this many for each row.
const MOST_ZEROS_FOR_A_ROW: f64 = 20.0;

/// The durations of one class's rows, which are averages or else totals.
#[derive(Default, Clone)]
struct Work {
    counts: Vec<f64>,
    durations: Vec<f64>,
}

pub(super) fn read(scan: &mut Scan, columns: &CountColumns, remarks: &mut Remarks) -> Result<Counts> {
    let survey = scan.survey;
    let mark = survey.file.decimal_mark(columns.count, |cell| cell)?;
    let service = columns.service.map(|length| scan.length_reader(length, remarks)).transpose()?;
    let are_whole = sample::share(survey.values(columns.count), |count| count.fract() == 0.0) > 0.5;

    let mut rows = Vec::new();
    let mut work: Vec<Work> = Vec::new();
    scan.each_row(remarks, |scan, row| {
        let Some((time, place)) = scan.place(row, f64::NAN)? else { return Ok(()) };
        let count = length::number(survey, mark, columns.count, row)?.value();
        let Some(count) = count.filter(|&count| count >= 0.0 && (count.fract() == 0.0 || !are_whole)) else {
            scan.set_aside.add(Flaw::BadCount, FlawedRow { cell: row.cell(columns.count), ..place });
            return Ok(());
        };
        let class = place.class.unwrap_or(0);
        rows.push(CountRow { time: if columns.stamp.is_some() { time } else { place.place as f64 }, count, class });

        let Some(reader) = service.as_ref().filter(|_| count > 0.0) else { return Ok(()) };
        work.resize(work.len().max(usize::from(class) + 1), Work::default());
        match reader.read(survey, row)? {
            Cell::Value(duration) if duration >= 0.0 => {
                work[usize::from(class)].counts.push(count);
                work[usize::from(class)].durations.push(duration);
            }
            _ => scan.set_aside.add(Flaw::NoDuration, FlawedRow { cell: row.cell(reader.column), ..place }),
        }
        Ok(())
    })?;

    rows.sort_by(|a, b| a.time.total_cmp(&b.time).then(a.class.cmp(&b.class)));
    let given = survey.reading.bin.map(|bin| bin.in_unit(scan.unit).unwrap_or(bin.value));
    let interval = match (columns.stamp, usual_interval(rows.iter().map(|row| row.time))) {
        (Some(_), Some(interval)) => interval.length,
        _ => given.ok_or_else(|| {
            survey.file.error("the counts have no times; name their column with `--arrival`, or give the length of an interval with `--bin`")
        })?,
    };
    if columns.stamp.is_none() {
        for row in &mut rows {
            row.time *= interval;
        }
    }
    join_rows_of_one_interval(&mut rows, remarks);
    if columns.stamp.is_some() {
        fill_in_zeros(&mut rows, interval, remarks);
    }
    if columns.stamp.is_some_and(|stamp| !stamp.is_bare()) {
        for (period, name) in [(DAY, "day"), (WEEK, "week")] {
            let closed = fill_in_closed_times(&mut rows, interval, period);
            if closed > 0 {
                let intervals = counted(closed, "interval");
                remarks
                    .note(format!("No {name} has a row for {intervals}, which are taken as closed, with no arrivals."));
            }
        }
    }
    Ok(Counts { interval, rows, mean_services: work.iter().map(|work| work.mean(remarks)).collect() })
}

/// Rows that share their stamp throughout are parts, such as queues. A few that do are repeats.
fn join_rows_of_one_interval(rows: &mut Vec<CountRow>, remarks: &mut Remarks) {
    let are_alike = |a: &CountRow, b: &CountRow| a.time == b.time && a.class == b.class;
    let shared: usize = rows.chunk_by(are_alike).map(<[CountRow]>::len).filter(|&rows| rows > 1).sum();
    if 2 * shared > rows.len() {
        remarks.note("Rows of one interval are added up.");
        let sum = |parts: &[CountRow]| CountRow { count: parts.iter().map(|part| part.count).sum(), ..parts[0] };
        *rows = rows.chunk_by(are_alike).map(sum).collect();
    } else if shared > 0 {
        remarks.warn(format!("{} share their stamps; each is taken as an interval of its own", counted(shared, "row")));
    }
}

/// A query that groups arrivals by interval gives no row where there were none.
fn fill_in_zeros(rows: &mut Vec<CountRow>, interval: f64, remarks: &mut Remarks) {
    let least = rows.iter().map(|row| row.count).fold(f64::INFINITY, f64::min);
    let Some((first, last)) = rows.first().copied().zip(rows.last().copied()) else { return };
    let slots = ((last.time - first.time) / interval).round() + 1.0;
    if least == 0.0 || least > SMALL_COUNT || slots > MOST_ZEROS_FOR_A_ROW * rows.len() as f64 {
        return;
    }

    let before = rows.len();
    for class in 0..=rows.iter().map(|row| row.class).max().unwrap_or(0) {
        let own = rows[..before].iter().filter(|row| row.class == class).map(|row| row.time);
        let times: Vec<f64> = [first.time - interval].into_iter().chain(own).chain([last.time + interval]).collect();
        for [earlier, later] in times.array_windows() {
            let missing = 1..((later - earlier) / interval).round() as usize;
            rows.extend(missing.map(|slot| CountRow { time: earlier + slot as f64 * interval, count: 0.0, class }));
        }
    }
    if rows.len() > before {
        let zeros = counted(rows.len() - before, "interval");
        remarks
            .warn(format!("no row has a count of 0, so the {zeros} without a row are taken to have had no arrivals"));
        rows.sort_by(|a, b| a.time.total_cmp(&b.time));
    }
}

/// A report lists only the opening hours. Gives the number of intervals in a `period` that always lack a row.
fn fill_in_closed_times(rows: &mut Vec<CountRow>, interval: f64, period: f64) -> usize {
    /// A time that has no row in one period alone may be an outage.
    const LEAST_TIMES_MISSED: usize = 2;
    let Some((first, last)) = rows.first().copied().zip(rows.last().copied()) else { return 0 };
    let slot_of = |time: f64| ((time - first.time) / interval).round() as usize;
    let slots = period / interval;
    let is_too_sparse = slot_of(last.time) as f64 > MOST_ZEROS_FOR_A_ROW * rows.len() as f64;
    if slots < 2.0 || slots.fract() != 0.0 || is_too_sparse {
        return 0;
    }
    let slots = slots as usize;
    let open: HashSet<usize> = rows.iter().map(|row| slot_of(row.time) % slots).collect();
    let has_one_night = period == DAY && last.time - first.time > DAY && 2 * open.len() <= slots;
    let classes = rows.iter().map(|row| row.class).max().unwrap_or(0);

    let mut closed = 0;
    for slot in (0..slots.min(slot_of(last.time))).filter(|slot| !open.contains(slot)) {
        let missed = (slot..slot_of(last.time)).step_by(slots);
        if missed.len() >= LEAST_TIMES_MISSED || has_one_night {
            closed += 1;
            let times = missed.map(|slot| first.time + slot as f64 * interval);
            rows.extend(times.flat_map(|time| (0..=classes).map(move |class| CountRow { time, count: 0.0, class })));
        }
    }
    rows.sort_by(|a, b| a.time.total_cmp(&b.time));
    closed
}

impl Work {
    /// Totals grow with the counts, and averages do not.
    fn mean(&self, remarks: &mut Remarks) -> f64 {
        let per_arrival: Vec<f64> =
            self.durations.iter().zip(&self.counts).map(|(duration, count)| duration / count).collect();
        let spread = |values: &[f64]| {
            let middle = sample::median(sample::known(values));
            values.iter().map(|value| (value / middle).ln().abs()).filter(|miss| miss.is_finite()).sum::<f64>()
        };
        let are_totals = spread(&per_arrival) < spread(&self.durations);
        let warning = format!(
            "the durations are read as {} of intervals, which hide how single ones vary; an exponential law is assumed",
            if are_totals { "totals" } else { "averages" }
        );
        if !remarks.warnings.contains(&warning) {
            remarks.warn(warning);
        }
        let averages = if are_totals { &per_arrival } else { &self.durations };
        averages.iter().zip(&self.counts).map(|(average, count)| average * count).sum::<f64>()
            / self.counts.iter().sum::<f64>()
    }
}
