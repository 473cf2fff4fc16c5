//! The geometry of plots with two labelled axes. `parts.html` draws them.

use serde::Serialize;
use serde_json::{Value, json};

const WIDTH: f64 = 560.0;
const HEIGHT: f64 = 320.0;
/// The edges of the plotting area.
const LEFT: f64 = 72.0;
const RIGHT: f64 = WIDTH - 22.0;
const TOP: f64 = 12.0;
const BOTTOM: f64 = HEIGHT - 46.0;
const MOST_TICKS: usize = 8;

/// A place in a plot, in the units of its axes.
pub type Place = (f64, f64);

/// A scale, and what it measures.
pub struct Axis {
    title: String,
    is_logarithmic: bool,
    least: f64,
    most: f64,
    ticks: Vec<f64>,
}

/// The round numbers of a decade.
fn round_numbers(exponent: i32) -> [f64; 3] {
    [1.0, 2.0, 5.0].map(|digit| digit * 10f64.powi(exponent))
}

/// Round numbers at even steps within a range, no closer than `least_step`.
fn even_ticks(least: f64, most: f64, least_step: f64) -> Vec<f64> {
    let least_step = least_step.max((most - least) / (MOST_TICKS - 1) as f64);
    let exponent = least_step.log10().floor() as i32;
    let step = round_numbers(exponent)
        .into_iter()
        .find(|&step| step >= least_step);
    let step = step.unwrap_or(10f64.powi(exponent + 1));
    ((least / step).ceil() as i64..=(most / step).floor() as i64)
        .map(|count| count as f64 * step)
        .collect()
}

fn tick_label(value: f64) -> String {
    let short = |value: f64| {
        format!("{value:.6}")
            .trim_end_matches('0')
            .trim_end_matches('.')
            .to_owned()
    };
    match value {
        0.0 => "0".to_owned(),
        1e-2..1e3 => short(value),
        1e3..1e6 => short(value / 1e3) + "k",
        1e6..1e9 => short(value / 1e6) + "M",
        _ => format!("{value:.1e}").replace(".0e", "e"),
    }
}

impl Axis {
    /// An axis for counts, from 0 to `most`.
    pub fn counting(title: &str, most: f64) -> Self {
        let most = most.max(1.0);
        Self {
            title: title.to_owned(),
            is_logarithmic: false,
            least: 0.0,
            most,
            ticks: even_ticks(0.0, most, 1.0),
        }
    }

    /// A logarithmic axis with room round these values, which are above 0.
    pub fn logarithmic(title: &str, values: impl IntoIterator<Item = f64>) -> Self {
        let widen = |(least, most): Place, value: f64| (least.min(value), most.max(value));
        let mut values = values.into_iter().map(|value| value.clamp(1e-100, 1e100));
        let first = values.next().unwrap_or(1.0);
        let (least, most) = values.fold((first, first), widen);
        let margin = (most / least).powf(0.05).max(1.15);
        let (least, most) = (least / margin, most * margin);

        let exponents = least.log10().floor() as i32..=most.log10().ceil() as i32;
        let within = |value: &f64| (least..=most).contains(value);
        let mut ticks: Vec<f64> = exponents
            .clone()
            .flat_map(round_numbers)
            .filter(within)
            .collect();
        if ticks.len() < 3 {
            ticks = even_ticks(least, most, (most - least) / 5.0);
        } else if ticks.len() > MOST_TICKS {
            let decades: Vec<f64> = exponents
                .map(|exponent| 10f64.powi(exponent))
                .filter(within)
                .collect();
            ticks = decades
                .iter()
                .copied()
                .step_by(decades.len().div_ceil(MOST_TICKS))
                .collect();
        }
        Self {
            title: title.to_owned(),
            is_logarithmic: true,
            least,
            most,
            ticks,
        }
    }

    /// How far along the axis a value lies, from 0 to 1.
    fn share(&self, value: f64) -> f64 {
        let scale = |value: f64| {
            if self.is_logarithmic {
                value.ln()
            } else {
                value
            }
        };
        ((scale(value) - scale(self.least)) / (scale(self.most) - scale(self.least)))
            .clamp(0.0, 1.0)
    }
}

/// One SVG element of a plot.
#[derive(Serialize)]
pub struct Mark {
    element: &'static str,
    geometry: Vec<(&'static str, String)>,
    class: String,
    /// The position of the sweep's point that it stands for.
    pub point: Option<usize>,
    /// Lines that show while the pointer is on it.
    pub tip: Vec<String>,
}

/// A plot that is being drawn. What is drawn later lies on top.
pub struct Chart {
    x: Axis,
    y: Axis,
    marks: Vec<Mark>,
}

impl Chart {
    /// An empty plot.
    pub fn new(x: Axis, y: Axis) -> Self {
        Self {
            x,
            y,
            marks: Vec::new(),
        }
    }

    fn pixel(&self, (x, y): Place) -> Place {
        (
            LEFT + self.x.share(x) * (RIGHT - LEFT),
            BOTTOM - self.y.share(y) * (BOTTOM - TOP),
        )
    }

    fn pixels(&self, places: &[Place]) -> String {
        places
            .iter()
            .map(|&place| self.pixel(place))
            .map(|(x, y)| format!("{x:.1},{y:.1} "))
            .collect()
    }

    fn mark(
        &mut self,
        element: &'static str,
        geometry: Vec<(&'static str, String)>,
        class: &str,
    ) -> &mut Mark {
        let at = self.marks.len();
        self.marks.push(Mark {
            element,
            geometry,
            class: class.to_owned(),
            point: None,
            tip: Vec::new(),
        });
        &mut self.marks[at]
    }

    /// Draws a circle.
    pub fn circle(&mut self, place: Place, radius: f64, class: &str) -> &mut Mark {
        let (x, y) = self.pixel(place);
        let geometry = vec![
            ("cx", format!("{x:.1}")),
            ("cy", format!("{y:.1}")),
            ("r", radius.to_string()),
        ];
        self.mark("circle", geometry, class)
    }

    /// Draws a diamond.
    pub fn diamond(&mut self, place: Place, class: &str) -> &mut Mark {
        let (x, y) = self.pixel(place);
        self.mark(
            "path",
            vec![("d", format!("M{x:.1} {y:.1}m0 -6l6 6l-6 6l-6 -6z"))],
            class,
        )
    }

    /// Draws a line through places.
    pub fn line(&mut self, places: &[Place], class: &str) {
        self.mark(
            "polyline",
            vec![("points", self.pixels(places))],
            &format!("line {class}"),
        );
    }

    /// Fills a polygon.
    pub fn area(&mut self, corners: &[Place], class: &str) -> &mut Mark {
        self.mark("polygon", vec![("points", self.pixels(corners))], class)
    }

    /// What the macro `chart` takes.
    pub fn finish(&self) -> Value {
        let (mut grid, mut labels) = (String::new(), Vec::new());
        let mut label = |x: f64, y: f64, class, tick| {
            labels.push((
                format!("{x:.1}"),
                format!("{y:.1}"),
                class,
                tick_label(tick),
            ));
        };
        for &tick in &self.x.ticks {
            let x = self.pixel((tick, self.y.least)).0;
            grid += &format!("M{x:.1} {TOP}V{BOTTOM}");
            label(x, BOTTOM + 19.0, "middle", tick);
        }
        for &tick in &self.y.ticks {
            let y = self.pixel((self.x.least, tick)).1;
            grid += &format!("M{LEFT} {y:.1}H{RIGHT}");
            label(LEFT - 7.0, y + 4.0, "end", tick);
        }
        json!({
            "width": WIDTH as u32,
            "height": HEIGHT as u32,
            "x": { "title": self.x.title, "middle": LEFT.midpoint(RIGHT) },
            "y": { "title": self.y.title, "middle": TOP.midpoint(BOTTOM) },
            "frame": format!("M{LEFT} {TOP}H{RIGHT}V{BOTTOM}H{LEFT}z"),
            "grid": grid,
            "labels": labels,
            "marks": self.marks,
        })
    }

    /// What the macro `section` takes. A key of the legend is a symbol, its class and its meaning.
    pub fn section(&self, title: &str, legend: &[(&str, &str, &str)]) -> Value {
        json!({ "title": title, "legend": legend, "plot": self.finish() })
    }
}
