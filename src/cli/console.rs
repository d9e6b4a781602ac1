//! Standard error: the progress bar, warnings and remarks; and Ctrl-C.

use std::io::Write;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::Duration;

use indicatif::{ProgressBar, ProgressStyle};

use crate::Options;

pub(super) const INTERRUPTED: u8 = 130;
const STEPS: f64 = 1e6;

pub(super) struct Console {
    quiet: bool,
    bar: ProgressBar,
    cancel: Arc<AtomicBool>,
}

impl Console {
    pub fn new(quiet: bool) -> Self {
        // The bar draws itself on a terminal only.
        let bar = if quiet { ProgressBar::hidden() } else { ProgressBar::new(STEPS as u64) };
        bar.set_style(
            ProgressStyle::with_template("{msg} {wide_bar} {percent}%, {eta} left")
                .unwrap_or_else(|_| ProgressStyle::default_bar()),
        );
        Self { quiet, bar, cancel: Arc::default() }
    }

    /// Shows the work's progress. The first Ctrl-C asks it to stop and keep what it has; the second ends the program.
    pub fn attach(&self, options: Options) -> Options {
        let (bar, cancel) = (self.bar.clone(), self.cancel.clone());
        // Without a handler Ctrl-C just ends the program, which is no reason to refuse the work.
        _ = ctrlc::set_handler(move || {
            if cancel.swap(true, Ordering::Relaxed) {
                std::process::exit(INTERRUPTED.into());
            }
        });
        let options = options.cancel_on(self.cancel.clone());
        if bar.is_hidden() {
            return options;
        }
        options.on_progress(move |stage, share| {
            let position = (share * STEPS) as u64;
            if bar.message() != stage || position + STEPS as u64 / 2 < bar.position() {
                bar.reset();
                bar.set_message(stage.to_owned());
                bar.enable_steady_tick(Duration::from_millis(200));
            }
            bar.set_position(position.max(bar.position()));
        })
    }

    pub fn clear(&self) {
        self.bar.finish_and_clear();
    }

    pub fn was_interrupted(&self) -> bool {
        self.cancel.load(Ordering::Relaxed)
    }

    /// A closed standard error is nobody's concern, so failures to write are passed over.
    pub fn tell(&self, label: &str, text: &str) {
        let plain: String =
            text.chars().map(|sign| if sign.is_control() && sign != '\n' { ' ' } else { sign }).collect();
        self.bar.suspend(|| _ = writeln!(std::io::stderr(), "{label}{plain}"));
    }

    pub fn remark(&self, text: &str) {
        if !self.quiet {
            self.tell("", text);
        }
    }
}
