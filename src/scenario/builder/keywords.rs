//! The choices that a file spells as words.

/// The order of service.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum Discipline {
    /// First come, first served.
    Fifo,
    /// The first class is the highest.
    Priority(Preemption),
    /// Last come, first served.
    Lcfs(Preemption),
    /// All are served at once.
    ProcessorSharing,
    /// The server empties the classes' queues in turn.
    Polling,
    /// A free server takes any of those who wait, each as likely.
    Random,
    /// Shortest job first, without preemption.
    Sjf,
    /// Shortest remaining time first, with preemption.
    Srpt,
}

impl Discipline {
    pub(super) fn keyword(self) -> &'static str {
        match self {
            Self::Fifo => "fifo",
            Self::Priority(_) => "priority",
            Self::Lcfs(_) => "lcfs",
            Self::ProcessorSharing => "processor-sharing",
            Self::Polling => "polling",
            Self::Random => "random",
            Self::Sjf => "sjf",
            Self::Srpt => "srpt",
        }
    }

    pub(super) fn preemption(self) -> Preemption {
        match self {
            Self::Priority(preemption) | Self::Lcfs(preemption) => preemption,
            Self::Srpt => Preemption::Resume,
            Self::Fifo | Self::ProcessorSharing | Self::Polling | Self::Random | Self::Sjf => Preemption::None,
        }
    }
}

/// How a newcomer is sent to one of the servers, each of which has a queue of its own.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum Dispatch {
    /// To any, each as likely.
    Random,
    /// To each in turn.
    RoundRobin,
    /// To the one with the fewest customers, that in service included.
    ShortestQueue,
    /// To the one that would be free soonest.
    LeastWork,
}

impl Dispatch {
    pub(super) fn keyword(self) -> &'static str {
        match self {
            Self::Random => "random",
            Self::RoundRobin => "round-robin",
            Self::ShortestQueue => "shortest-queue",
            Self::LeastWork => "least-work",
        }
    }
}

/// What becomes of a service when someone more urgent arrives.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum Preemption {
    /// It goes on.
    None,
    /// It is taken up later where it stopped.
    Resume,
    /// It starts again later, with a fresh service time.
    RepeatDifferent,
    /// It starts again later, with the same service time.
    RepeatIdentical,
}

impl Preemption {
    pub(super) fn keyword(self) -> &'static str {
        match self {
            Self::None => "none",
            Self::Resume => "resume",
            Self::RepeatDifferent => "repeat-different",
            Self::RepeatIdentical => "repeat-identical",
        }
    }
}

/// What becomes of the services under way when the staff falls.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum ShiftEnd {
    /// They are finished, and no other starts until a server who is on duty is free.
    Finish,
    /// The last to have started go back to the head of the queue, and keep their progress.
    Resume,
}

impl ShiftEnd {
    pub(super) fn keyword(self) -> &'static str {
        match self {
            Self::Finish => "finish",
            Self::Resume => "resume",
        }
    }
}
