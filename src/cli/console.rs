//! Standard error: the progress bar, warnings and remarks; and the signals that stop the work.

use std::env;
use std::io::{self, Write};
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, Once};
use std::time::Duration;

use indicatif::{ProgressBar, ProgressStyle};
use signal_hook::consts::{SIGINT, SIGTERM};
use signal_hook::flag;

use super::status::INTERRUPTED;
use crate::options::Options;
use crate::report::wrapped;

/// Fine enough for a smooth estimate of the time left.
const BAR_STEPS: u64 = 1_000_000;
const BAR_TEMPLATE: &str = "{msg} {wide_bar} {percent}%, {eta} left";
const REDRAW_INTERVAL: Duration = Duration::from_millis(200);

/// No table is readable in less.
const LEAST_WIDTH: usize = 40;

/// That which `COLUMNS` gives, or else that of the stream if it is a terminal.
pub(super) fn width_of(stream: &::console::Term) -> Option<usize> {
    let given = env::var("COLUMNS").ok().and_then(|columns| columns.trim().parse().ok());
    let width = given.or_else(|| stream.size_checked().map(|(_, columns)| usize::from(columns)));
    width.filter(|&width| width > 0).map(|width| width.max(LEAST_WIDTH))
}

pub(super) struct Console {
    quiet: bool,
    bar: ProgressBar,
    cancel: Arc<AtomicBool>,
    handles_signals: Once,
}

impl Console {
    pub fn new(quiet: bool) -> Self {
        // The bar draws itself on a terminal only.
        let bar = if quiet { ProgressBar::hidden() } else { ProgressBar::new(BAR_STEPS) };
        bar.set_style(ProgressStyle::with_template(BAR_TEMPLATE).unwrap_or_else(|_| ProgressStyle::default_bar()));
        Self { quiet, bar, cancel: Arc::default(), handles_signals: Once::new() }
    }

    /// Shows the work's progress, and lets Ctrl-C or SIGTERM stop it.
    ///
    /// Call it only once the input has been read, so that until then a signal ends a wait for the input too.
    pub fn attach(&self, options: Options) -> Options {
        self.handles_signals.call_once(|| {
            // Without a handler a signal just ends the program, which is no reason to refuse the work.
            self.handle_signals().ok();
        });
        let options = options.cancel_on(self.cancel.clone());
        if self.bar.is_hidden() {
            return options;
        }
        let bar = self.bar.clone();
        options.on_progress(move |stage, share| show_progress(&bar, stage, share))
    }

    /// Ctrl-C and SIGTERM ask the work to stop and keep what it has. Ctrl-C after either ends the program.
    ///
    /// A second SIGTERM does not, since `timeout` sends two at once. SIGHUP is left alone, for the sake of `nohup`.
    fn handle_signals(&self) -> io::Result<()> {
        // Handlers run in this order, so the first sees the flag as it was before the signal.
        flag::register_conditional_shutdown(SIGINT, INTERRUPTED.into(), self.cancel.clone())?;
        flag::register(SIGINT, self.cancel.clone())?;
        flag::register(SIGTERM, self.cancel.clone())?;
        Ok(())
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
        let line = format!("warning: {text}");
        self.tell(&width_of(&::console::Term::stderr()).map_or(line.clone(), |width| wrapped(&line, width)));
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
