//! The customers of one class on a fast path. Within a class they are served in order, so they are plain lists.

use std::ops::Range;

use crate::dist::BLOCK;
use crate::numerics::scan;
use crate::sim::context::Context;
use crate::sim::cursor::Cursor;

use crate::sim::draw_sums::DrawSums;
use crate::sim::window_log::count_due;

/// Those who had not started by the last window, those who arrive in this one, and at least one who comes later.
#[derive(Debug)]
pub(super) struct ClassQueue {
    pub arrivals: Vec<f64>,
    pub services: Vec<f64>,
    /// Those who arrive in this window.
    pub fresh: Range<usize>,
    /// The first `started` have been given a start in this window.
    pub starts: Vec<f64>,
    pub started: usize,
    /// For the controls: the work that each of the fresh found at several servers.
    pub work_found: Vec<f64>,
    /// At the last arrival drawn; `None` for a renewal stream, whose gaps are taken a block at a time.
    cursor: Option<Cursor>,
}

impl ClassQueue {
    pub fn new(context: &mut Context, class: usize) -> Self {
        let input = &context.plan.model.classes[class];
        let first = Cursor::at_start(context.plan, &mut context.random, class);
        let mut arrivals = vec![0.0; input.initial];
        arrivals.push(first.next);
        let cursor = (!input.is_renewal()).then_some(first);
        Self {
            arrivals,
            services: Vec::new(),
            fresh: 0..0,
            starts: Vec::new(),
            started: 0,
            work_found: Vec::new(),
            cursor,
        }
    }

    /// Draws customers until one arrives after `end`.
    pub fn draw_through(&mut self, end: f64, context: &mut Context, class: usize) {
        let random = &mut context.random;
        if let Some(cursor) = &mut self.cursor {
            while cursor.next <= end {
                cursor.advance(context.plan, random, class);
                self.arrivals.push(cursor.next);
            }
        }
        while let Some(&last) = self.arrivals.last()
            && last <= end
        {
            let known = self.arrivals.len();
            self.arrivals.extend_from_slice(random.gaps(class).take(BLOCK));
            scan::accumulate(&mut self.arrivals[known..], last);
        }
        while self.services.len() < self.arrivals.len() {
            self.services.extend_from_slice(random.services(0, class).take(BLOCK));
        }
        self.fresh = self.fresh.end..count_due(&self.arrivals, end);
        if self.starts.len() <= self.fresh.end {
            self.starts.resize(self.fresh.end + 1, 0.0);
            self.work_found.resize(self.fresh.end + 1, 0.0);
        }
    }

    /// Between two windows: the work of those who wait.
    pub fn work_waiting(&self) -> f64 {
        self.services[..self.fresh.end].iter().sum()
    }

    /// Between two windows: when the next comes.
    pub fn first_to_come(&self) -> f64 {
        self.arrivals[self.fresh.end]
    }

    /// Of the fresh, who found these `levels`.
    pub fn add_draws(&self, class: usize, levels: &[f64], draws: &mut DrawSums) {
        let Range { start, end } = self.fresh;
        draws.add_customers(class, &self.arrivals[start..=end], &self.services[start..end], &levels[..end - start]);
    }

    /// When the first who has not started arrives.
    #[inline(always)]
    pub fn next_arrival(&self) -> f64 {
        self.arrivals[self.started]
    }

    /// Starts the next in line, and gives its departure.
    #[inline(always)]
    pub fn start_next(&mut self, time: f64) -> f64 {
        let service = self.services[self.started];
        self.starts[self.started] = time;
        self.started += 1;
        time + service
    }

    pub fn shift(&mut self, by: f64) {
        for arrival in &mut self.arrivals {
            *arrival -= by;
        }
        if let Some(cursor) = &mut self.cursor {
            cursor.shift(by);
        }
    }

    pub fn forget_started(&mut self) {
        self.arrivals.drain(..self.started);
        self.services.drain(..self.started);
        self.fresh = 0..self.fresh.end - self.started;
        self.started = 0;
    }
}
