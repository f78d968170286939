use std::time::{Duration, SystemTime, UNIX_EPOCH};

const TICKS_PER_SECOND: u64 = 10_000_000;
const NANOS_PER_TICK: u32 = 100;
/// From 1601 to 1970.
const UNIX_EPOCH_SECONDS: u64 = 11_644_473_600;

/// A time as .7z stores it: ticks of 100 ns since the start of 1601, UTC.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct FileTime(u64);

impl FileTime {
    /// The time for a count of ticks.
    pub const fn from_ticks(ticks: u64) -> Self {
        Self(ticks)
    }

    /// The count of ticks.
    pub const fn ticks(self) -> u64 {
        self.0
    }

    /// Whole seconds since 1970, rounded down.
    pub const fn unix_seconds(self) -> i64 {
        (self.0 / TICKS_PER_SECOND) as i64 - UNIX_EPOCH_SECONDS as i64
    }

    /// Nanoseconds past [`unix_seconds`](Self::unix_seconds).
    pub const fn subsec_nanos(self) -> u32 {
        (self.0 % TICKS_PER_SECOND) as u32 * NANOS_PER_TICK
    }

    /// The same time, if this system can express it.
    pub fn to_system_time(self) -> Option<SystemTime> {
        let seconds = Duration::from_secs(self.unix_seconds().unsigned_abs());
        let whole = match self.unix_seconds() {
            0.. => UNIX_EPOCH.checked_add(seconds),
            _ => UNIX_EPOCH.checked_sub(seconds),
        };
        whole?.checked_add(Duration::new(0, self.subsec_nanos()))
    }
}

/// Rounds down to a tick. Times outside the years 1601 to 60056 become the nearest end.
impl From<SystemTime> for FileTime {
    fn from(time: SystemTime) -> Self {
        let nanos = match time.duration_since(UNIX_EPOCH) {
            Ok(after) => after.as_nanos() as i128,
            Err(before) => -(before.duration().as_nanos() as i128),
        };
        let ticks = nanos.div_euclid(NANOS_PER_TICK.into())
            + i128::from(UNIX_EPOCH_SECONDS * TICKS_PER_SECOND);
        Self(ticks.clamp(0, u64::MAX.into()) as u64)
    }
}
