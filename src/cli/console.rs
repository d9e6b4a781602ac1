//! Standard error: the progress bar, warnings and remarks; and Ctrl-C.

use std::io::{self, Write};
use std::process;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::Duration;

use indicatif::{ProgressBar, ProgressStyle};

use super::status::INTERRUPTED;
use crate::options::Options;

/// Fine enough for a smooth estimate of the time left.
const BAR_STEPS: u64 = 1_000_000;
const BAR_TEMPLATE: &str = "{msg} {wide_bar} {percent}%, {eta} left";
const REDRAW_INTERVAL: Duration = Duration::from_millis(200);

pub(super) struct Console {
    quiet: bool,
    bar: ProgressBar,
    cancel: Arc<AtomicBool>,
}

impl Console {
    pub fn new(quiet: bool) -> Self {
        // The bar draws itself on a terminal only.
        let bar = if quiet { ProgressBar::hidden() } else { ProgressBar::new(BAR_STEPS) };
        bar.set_style(ProgressStyle::with_template(BAR_TEMPLATE).unwrap_or_else(|_| ProgressStyle::default_bar()));
        Self { quiet, bar, cancel: Arc::default() }
    }

    /// Shows the work's progress, and lets Ctrl-C stop it.
    ///
    /// Call it only once the input has been read, so that until then Ctrl-C ends a wait for the input too.
    pub fn attach(&self, options: Options) -> Options {
        self.handle_ctrl_c();
        let options = options.cancel_on(self.cancel.clone());
        if self.bar.is_hidden() {
            return options;
        }
        let bar = self.bar.clone();
        options.on_progress(move |stage, share| show_progress(&bar, stage, share))
    }

    /// The first Ctrl-C asks the work to stop and keep what it has; the second ends the program.
    fn handle_ctrl_c(&self) {
        let cancel = self.cancel.clone();
        let handler = move || {
            let was_asked_before = cancel.swap(true, Ordering::Relaxed);
            if was_asked_before {
                process::exit(INTERRUPTED.into());
            }
        };
        // Without a handler Ctrl-C just ends the program, which is no reason to refuse the work.
        ctrlc::set_handler(handler).ok();
    }

    pub fn clear(&self) {
        self.bar.finish_and_clear();
    }

    pub fn was_interrupted(&self) -> bool {
        self.cancel.load(Ordering::Relaxed)
    }

    pub fn error(&self, text: &str) {
        self.tell(&format!("error: {text}"));
    }

    pub fn warn(&self, text: &str) {
        self.tell(&format!("warning: {text}"));
    }

    /// What `--quiet` leaves out.
    pub fn remark(&self, text: &str) {
        if !self.quiet {
            self.tell(text);
        }
    }

    /// A closed standard error is nobody's concern, so failures to write are passed over.
    pub fn tell(&self, text: &str) {
        let plain = text.replace(|sign: char| sign.is_control() && sign != '\n', " ");
        self.bar.suspend(|| writeln!(io::stderr(), "{plain}").ok());
    }
}

fn show_progress(bar: &ProgressBar, stage: &str, share: f64) {
    let position = (share * BAR_STEPS as f64) as u64;
    // Threads report a little out of order, but a fall by half the bar is the same stage starting again.
    let starts_again = position + BAR_STEPS / 2 < bar.position();
    if bar.message() != stage || starts_again {
        bar.reset();
        bar.set_message(stage.to_owned());
        bar.enable_steady_tick(REDRAW_INTERVAL);
    }
    bar.set_position(position.max(bar.position()));
}
