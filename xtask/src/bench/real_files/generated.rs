//! The files of the field corpus that programs write as they run, from fixed seeds.

use std::f64::consts::TAU;

use lzmakit_testkit::Rng;

/// The numbers from one to `last`, one on a line.
pub(super) fn counter(last: u32) -> Vec<u8> {
    (1..=last).flat_map(|number| format!("{number}\n").into_bytes()).collect()
}

/// At least `len` bytes of a service's log in JSON lines, about 200 lines a second.
pub(super) fn log(len: usize) -> Vec<u8> {
    const SERVICES: [&str; 5] = ["gateway", "billing", "search", "mailer", "scheduler"];
    const MESSAGES: [&str; 5] =
        ["request served", "cache miss", "retrying upstream", "token refreshed", "slow query"];
    let (rng, mut text, mut since_start) = (&mut Rng::new(1), String::new(), 0.0);
    while text.len() < len {
        since_start -= fraction(rng).ln() / 200.0;
        let (seconds, milliseconds) = (since_start as u64, (since_start.fract() * 1e3) as u64);
        let (hour, minute, second) = (15 + seconds / 3600, seconds / 60 % 60, seconds % 60);
        let time = format!("2025-06-15T{hour:02}:{minute:02}:{second:02}.{milliseconds:03}Z");
        let level = if rng.one_in(31) { "warn" } else { "info" };
        let (service, message) = (rng.pick(&SERVICES), rng.pick(&MESSAGES));
        // A few users make most of the requests.
        let (user, ms) = (fraction(rng).powi(-2) as u64 % 90_000, rng.within(0..=399));
        text += &format!(
            "{{\"time\": \"{time}\", \"level\": \"{level}\", \"service\": \"{service}\", \
             \"message\": \"{message}\", \"user\": {user}, \"ms\": {ms}}}\n"
        );
    }
    text.into_bytes()
}

/// At least `len` bytes of readings from forty weather stations, one row a station and minute.
pub(super) fn table(len: usize) -> Vec<u8> {
    let (rng, mut text, mut time) = (&mut Rng::new(2), String::new(), 1_750_000_000_u64);
    let mut temperatures = [(); 40].map(|()| 5.0 + 25.0 * fraction(rng));
    while text.len() < len {
        time += 60;
        for (station, temperature) in temperatures.iter_mut().enumerate() {
            *temperature += 0.1 * standard_normal(rng);
            let pressure = rng.within(960..=1039);
            text += &format!("{time};station-{station:02};{temperature:.1};{pressure}\n");
        }
    }
    text.into_bytes()
}

/// Uniform, above zero and up to one.
fn fraction(rng: &mut Rng) -> f64 {
    ((rng.bits() >> 11) + 1) as f64 / (1_u64 << 53) as f64
}

/// By the Box-Muller transform.
fn standard_normal(rng: &mut Rng) -> f64 {
    (-2.0 * fraction(rng).ln()).sqrt() * (TAU * fraction(rng)).cos()
}
