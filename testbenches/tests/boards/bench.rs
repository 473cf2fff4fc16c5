//! Two designs that between them have every feature that the link must carry.

use std::path::PathBuf;
use std::sync::{Arc, LazyLock, Mutex, PoisonError};
use std::time::Duration;

use tempfile::TempDir;
use valpd_circuits::engine::{Batch, Features, Outputs};
use valpd_circuits::{formats, testing};
use valpd_hdlgen::board::Board;
use valpd_hdlgen::plan::{Capacity, Precision};
use valpd_hdlgen::{Design, Options, Planner};
use valpd_simulator::{Host, Simulator};
use valpd_testbenches::board::emulator::Emulator;
use valpd_testbenches::board::{self, Serial};

pub fn planner(example: &str, features: Features) -> Planner {
    let network = formats::load(example.as_ref(), &Default::default())
        .unwrap()
        .network;
    Planner::new(network, features, Default::default()).unwrap()
}

/// On the iCEBreaker: two lanes of 64-bit fields, and writable parameters.
pub static WIDE: LazyLock<Design> = LazyLock::new(|| {
    let mut options = Options::default();
    options.board = Some(Board::Icebreaker);
    (options.pes, options.lanes) = (Some(1), Some(2));
    options.precision = Precision::Widths("e10m23".parse().unwrap());
    planner("figure5", Features::new(Outputs::All))
        .build(&options)
        .unwrap()
});

/// On the ULX3S: gradient sums, interleaving, and so long a program memory that the host must pause.
pub static LOADABLE: LazyLock<Design> = LazyLock::new(|| {
    let mut features = Features::new(Outputs::All);
    features.posteriors = true;
    let mut capacity = Capacity::default();
    (capacity.steps, capacity.bank_words) = (Some(8192), Some(512));
    let mut options = Options::default();
    options.board = Some(Board::Ulx3s85f);
    (options.pes, options.interleave) = (Some(1), Some(2));
    options.loadable = Some(capacity);
    planner("figure5", features).build(&options).unwrap()
});

/// figure5 on the iCEBreaker, as release 1 wrote it.
pub fn release_1_folder() -> PathBuf {
    valpd_frozen::stored("v1-board")
}

pub struct Bench {
    pub board: Emulator,
    pub design: &'static Design,
    _folder: TempDir,
    retries: Arc<Mutex<Vec<String>>>,
}

impl Bench {
    pub fn new(design: &'static Design) -> Self {
        // In turn, so that a design is compiled once and then comes from the cache.
        static TURN: Mutex<()> = Mutex::new(());
        let _turn = TURN.lock().unwrap_or_else(PoisonError::into_inner);
        let folder = TempDir::new().unwrap();
        design.write(folder.path()).unwrap();
        Self {
            board: Emulator::start(folder.path()).unwrap(),
            design,
            _folder: folder,
            retries: Arc::default(),
        }
    }

    pub fn serial_with(&self, timeout_seconds: u64) -> Serial {
        let mut options = board::Options::default();
        options.timeout = Duration::from_secs(timeout_seconds);
        let retries = self.retries.clone();
        Serial::open(&self.board.port(), self.design, &options)
            .unwrap()
            .on_retry(move |cause| retries.lock().unwrap().push(cause.to_owned()))
    }

    /// With a time-out that a busy machine does not reach.
    pub fn serial(&self) -> Serial {
        self.serial_with(30)
    }

    pub fn host(&self) -> Host<Serial> {
        Host::new(self.serial(), self.design.clone()).unwrap()
    }

    /// The causes that were reported since the last call.
    pub fn retries(&self) -> Vec<String> {
        std::mem::take(&mut self.retries.lock().unwrap())
    }
}

pub fn simulated(design: &Design) -> Host<Simulator> {
    Host::new(Simulator::new(design), design.clone()).unwrap()
}

pub fn cases(design: &Design, count: usize) -> Batch {
    testing::random_batch(
        &mut fastrand::Rng::with_seed(3),
        design.network(),
        design.features(),
        count,
    )
}
