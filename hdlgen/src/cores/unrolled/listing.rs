//! The pipeline for people: stage by stage as text, and as a picture.

use std::fmt::Write;

use valpd_circuits::names;
use valpd_circuits::network::Network;

use super::pipeline::{Operator, Pipeline, WireId};
use crate::cores::seam::{Action, Operators, Step};
use crate::interface::Layout;

/// How a listing names a sensor, and an indicator of it.
pub struct Names<'a> {
    pub sensor: &'a dyn Fn(usize) -> String,
    pub indicator: &'a dyn Fn(usize, usize) -> String,
}

/// The kind of a wire's operator, and what it computes.
pub fn formula(pipeline: &Pipeline, id: WireId, names: &Names<'_>) -> (&'static str, String) {
    match &pipeline[id].operator {
        Operator::Table(table) if table.sensors.is_empty() => (
            "constant",
            format!("{:.6}", pipeline.numbers().value(table.entries[0])),
        ),
        Operator::Table(table) => {
            let sensors: Vec<_> = table.sensors.iter().map(|&at| (names.sensor)(at)).collect();
            ("table", format!("table({})", sensors.join(", ")))
        }
        &Operator::Gate {
            value,
            sensor,
            state,
        } => (
            "gate",
            format!("{value} * {}", (names.indicator)(sensor, state)),
        ),
        Operator::Scale { value, factor } => {
            ("scaling", format!("{value} * {:.6}", factor.value()))
        }
        Operator::Product(a, b) => ("product", format!("{a} * {b}")),
        Operator::Sum(a, b) => ("sum", format!("{a} + {b}")),
        Operator::Max(a, b) => ("maximum", format!("max({a}, {b})")),
        Operator::Reciprocal(value) => ("reciprocal", format!("1 / {value}")),
    }
}

/// A step is a stage, with the operators that read in it.
pub fn steps(
    pipeline: &Pipeline,
    network: &Network,
    layout: &Layout,
) -> impl Iterator<Item = Step> + use<> {
    let variable = |at: usize| pipeline.sensors[at].variable;
    let names = Names {
        sensor: &|at| network.variable(variable(at)).name.clone(),
        indicator: &|at, state| format!("λ {}", names::state(network, (variable(at), state))),
    };
    let mut stages = vec![Vec::new(); pipeline.cycles()];
    for (id, _) in pipeline.wires() {
        let (unit, formula) = formula(pipeline, id, &names);
        let (unit, text) = (unit.to_owned(), format!("{id} = {formula}"));
        stages[pipeline.start(id) as usize].push(Action { unit, text });
    }
    for (&output, id) in layout.outputs.iter().zip(&pipeline.outputs) {
        let (unit, text) = (
            "out".to_owned(),
            format!("{} = {id}", names::output(network, output)),
        );
        stages[pipeline.last_stage as usize].push(Action { unit, text });
    }
    let stages = stages.into_iter().enumerate();
    stages.map(|(step, actions)| Step { step, actions })
}

/// The operators that start in each stage, as stacked bars.
pub fn svg(pipeline: &Pipeline) -> String {
    const KINDS: [(&str, &str); 5] = [
        ("tables", "c0"),
        ("gates", "c3"),
        ("scalings", "c4"),
        ("products", "c1"),
        ("sums", "c2"),
    ];
    const FLOOR: f64 = 230.0;
    let count = |stage| {
        let starting = pipeline
            .wires()
            .filter(|(id, _)| pipeline.start(*id) == stage);
        let all = Operators::count(starting.map(|wire| wire.1));
        [all.tables, all.gates, all.scalings, all.products, all.sums]
    };
    let stages: Vec<_> = (0..=pipeline.last_stage).map(count).collect();
    let tallest = stages
        .iter()
        .map(|counts| counts.iter().sum())
        .fold(1, usize::max);
    let (width, unit) = (1140.0 / stages.len() as f64, 180.0 / tallest as f64);
    let mut drawn = String::new();
    for (stage, counts) in stages.iter().enumerate() {
        let (x, mut y) = (22.0 + width * stage as f64, FLOOR);
        for (&count, (kind, class)) in counts.iter().zip(KINDS).filter(|bar| *bar.0 > 0) {
            let height = unit * count as f64;
            y -= height;
            let _ = writeln!(
                drawn,
                r#"<rect x="{x:.1}" y="{y:.1}" width="{:.1}" height="{height:.1}" class="solid {class}"><title>stage {stage}: {kind} {count}</title></rect>"#,
                0.9 * width
            );
        }
    }
    for (x, (kind, class)) in (22..).step_by(130).zip(KINDS) {
        let _ = writeln!(
            drawn,
            r#"<rect x="{x}" y="12" width="14" height="14" class="solid {class}"/><text x="{}" y="24">{kind}</text>"#,
            x + 20
        );
    }
    format!(
        r#"<svg viewBox="0 0 1184 262" role="img" aria-label="operators in each stage">
{drawn}<text x="22" y="252">stage 0: the findings</text><text x="1162" y="252" class="end">stage {}: val and pd</text>
<text x="1162" y="24" class="end">operators that start in each stage, at most {tallest}</text>
</svg>
"#,
        pipeline.last_stage
    )
}
