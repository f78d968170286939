//! Size against speed, as SVG.

const WIDTH: f64 = 760.0;
const HEIGHT: f64 = 440.0;
const LEFT: f64 = 64.0;
const RIGHT: f64 = WIDTH - 150.0;
const TOP: f64 = 36.0;
const BOTTOM: f64 = HEIGHT - 48.0;
/// Okabe and Ito's colours, which colour-blind readers can tell apart.
const COLOURS: [&str; 6] = ["#0072B2", "#D55E00", "#E69F00", "#009E73", "#CC79A7", "#000000"];

/// One encoder at one level.
pub(super) struct Point {
    pub(super) encoder: String,
    pub(super) level: String,
    pub(super) megabytes_per_second: f64,
    pub(super) percent_of_input: f64,
}

/// Maps a range of values, with some margin, onto a range of pixels.
struct Axis {
    low: f64,
    high: f64,
    pixels: (f64, f64),
}

impl Axis {
    fn around(values: impl Iterator<Item = f64> + Clone, pixels: (f64, f64)) -> Self {
        let (low, high) =
            (values.clone().fold(f64::MAX, f64::min), values.fold(f64::MIN, f64::max));
        let margin = ((high - low) * 0.07).max(0.05);
        Self { low: low - margin, high: high + margin, pixels }
    }

    fn pixel(&self, value: f64) -> f64 {
        self.pixels.0
            + (value - self.low) / (self.high - self.low) * (self.pixels.1 - self.pixels.0)
    }

    fn holds(&self, value: f64) -> bool {
        (self.low..=self.high).contains(&value)
    }
}

/// 0.01, 0.02, 0.05, 0.1 and so on.
fn round_numbers() -> impl Iterator<Item = f64> {
    (0..7).flat_map(|power| [1, 2, 5].map(|digit| f64::from(digit * 10_i32.pow(power)) / 100.0))
}

fn text(x: f64, y: f64, anchor: &str, colour: &str, words: &str) -> String {
    let words = words.replace('&', "&amp;").replace('<', "&lt;");
    format!(r#"<text x="{x:.1}" y="{y:.1}" text-anchor="{anchor}" fill="{colour}">{words}</text>"#)
}

fn line(points: &[(f64, f64)], colour: &str) -> String {
    let points: Vec<_> = points.iter().map(|(x, y)| format!("{x:.1},{y:.1}")).collect();
    format!(r#"<polyline points="{}" fill="none" stroke="{colour}"/>"#, points.join(" "))
}

pub(super) fn draw(title: &str, points: &[Point]) -> String {
    let speed = Axis::around(points.iter().map(|p| p.megabytes_per_second.log10()), (LEFT, RIGHT));
    let size = Axis::around(points.iter().map(|p| p.percent_of_input), (BOTTOM, TOP));
    let mut parts = vec![
        format!(
            r#"<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 {WIDTH} {HEIGHT}" font-family="sans-serif" font-size="12">"#
        ),
        r#"<rect width="100%" height="100%" fill="white"/>"#.into(),
        text(LEFT, TOP - 14.0, "start", "black", title),
        text((LEFT + RIGHT) / 2.0, HEIGHT - 10.0, "middle", "black", "MB/s, logarithmic"),
        text(RIGHT + 16.0, BOTTOM - 18.0, "start", "#555", "Points are levels."),
        text(RIGHT + 16.0, BOTTOM, "start", "#555", "Lower right is better."),
    ];
    for tick in round_numbers().filter(|tick| speed.holds(tick.log10())) {
        let x = speed.pixel(tick.log10());
        parts.push(line(&[(x, TOP), (x, BOTTOM)], "#ddd"));
        parts.push(text(x, BOTTOM + 16.0, "middle", "#555", &tick.to_string()));
    }
    let step = round_numbers().find(|step| (size.high - size.low) / step <= 9.0).unwrap_or(10.0);
    for count in (size.low / step).ceil() as i32..=(size.high / step) as i32 {
        let tick = f64::from(count) * step;
        let y = size.pixel(tick);
        parts.push(line(&[(LEFT, y), (RIGHT, y)], "#ddd"));
        parts.push(text(LEFT - 6.0, y + 4.0, "end", "#555", &format!("{tick:.2}%")));
    }

    let mut encoders = Vec::new();
    for point in points {
        if !encoders.contains(&&point.encoder) {
            encoders.push(&point.encoder);
        }
    }
    for (index, (encoder, colour)) in encoders.into_iter().zip(COLOURS.iter().cycle()).enumerate() {
        let mut path = Vec::new();
        for point in points.iter().filter(|point| point.encoder == *encoder) {
            let x = speed.pixel(point.megabytes_per_second.log10());
            let y = size.pixel(point.percent_of_input);
            parts.push(format!(r#"<circle cx="{x:.1}" cy="{y:.1}" r="3" fill="{colour}"/>"#));
            parts.push(text(x - 4.0, y - 5.0, "end", colour, &point.level));
            path.push((x, y));
        }
        parts.push(line(&path, colour));
        parts.push(text(RIGHT + 16.0, TOP + 12.0 + 20.0 * index as f64, "start", colour, encoder));
    }
    parts.join("\n") + "\n</svg>\n"
}
