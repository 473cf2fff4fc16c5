//! `valpd report`: a page on one design.

mod accuracy;
mod timeline;

use std::path::PathBuf;

use clap::Args;
use valpd_circuits::{Error, Result};
use valpd_hdlgen::device::Resource;
use valpd_hdlgen::internals::REPORT;
use valpd_hdlgen::{Design, Planner};

use super::page::{GENERATOR, document, escaped, table};
use super::tables::rounded;
use crate::print::{self, PendingFile};
use valpd_circuits::files::seal::{Seal, State};

/// The arguments of `report`.
#[derive(Args, Debug)]
pub struct ReportArgs {
    /// A folder that `build` wrote.
    #[arg(value_name = "DIR")]
    folder: PathBuf,
    /// The page [default: DIR/report.html].
    #[arg(short, long = "output", value_name = "FILE")]
    output: Option<PathBuf>,
}

fn summary(design: &Design) -> String {
    let figures = design.figures();
    let mhz = figures.estimate.mhz;
    let cells = [
        ("device", design.device().to_string()),
        ("format", figures.format.to_string()),
        ("multiply-adds", figures.ops.to_string()),
        (
            "utilization",
            format!("{:.0}%", 100.0 * figures.utilization),
        ),
        ("latency, cycles", figures.latency_cycles.to_string()),
        (
            "back to back, cycles",
            figures
                .loaded_latency_cycles
                .unwrap_or_default()
                .to_string(),
        ),
        ("cycles a query", rounded(figures.cycles_per_query)),
        ("error bound", format!("{:.1e}", figures.error_bound)),
        ("estimated MHz", format!("{mhz:.0}")),
        ("estimated latency, µs", rounded(figures.latency_us(mhz))),
        (
            "estimated queries/s",
            format!("{:.0}", figures.queries_per_second(mhz)),
        ),
    ];
    let (headings, row): (Vec<_>, Vec<_>) = cells.into_iter().unzip();
    table(&headings, [row])
}

/// A bar for each resource. A generic design is held against the largest device.
fn resources(design: &Design) -> String {
    let device = design.device().bounded();
    let estimate = design.figures().estimate;
    let amounts = device.limits.into_iter().flat_map(|limits| {
        [
            (Resource::Luts, estimate.luts, limits.luts),
            (Resource::Brams, estimate.brams, limits.brams),
            (Resource::Dsps, estimate.dsps, limits.dsps),
        ]
    });
    let bar = |(row, (resource, used, limit)): (usize, (Resource, usize, usize))| {
        let (y, share) = (30 + 62 * row, used as f64 / limit as f64);
        format!(
            r#"<text x="20" y="{y}" class="strong">{resource}</text><text x="538" y="{y}" class="end">{used} of {limit} ({:.0}%)</text>
<rect x="20" y="{top}" width="518" height="22" class="box"/><rect x="20" y="{top}" width="{:.1}" height="22" class="solid {}"/>
"#,
            100.0 * share,
            518.0 * share.min(1.0),
            if used > limit { "c4" } else { "c1" },
            top = y + 7,
        )
    };
    format!(
        "<h2>Estimated resources against the {device}</h2>\n<svg viewBox=\"0 0 560 200\" role=\"img\" aria-label=\"estimated resources\">\n{}</svg>\n",
        amounts.enumerate().map(bar).collect::<String>()
    )
}

impl ReportArgs {
    pub(super) fn run(&self, json: bool) -> Result<()> {
        let design = Design::open(&self.folder)?;
        let path = self
            .output
            .clone()
            .unwrap_or_else(|| self.folder.join(REPORT));
        let is_foreign = |bytes: Vec<u8>| {
            !String::from_utf8_lossy(&bytes).contains(GENERATOR)
                || Seal::HTML.state(&bytes) == State::Broken
        };
        if self.output.is_none() && std::fs::read(&path).is_ok_and(is_foreign) {
            let cause = format!("{} was not written by valpd, or was edited", path.display());
            return Err(Error::new(
                "in-the-way",
                cause,
                "move that file, or name another with -o",
            ));
        }
        let own_files: Vec<_> = design
            .files()?
            .keys()
            .map(|file| self.folder.join(file))
            .collect();
        let file = PendingFile::new(
            &path,
            &own_files.iter().map(PathBuf::as_path).collect::<Vec<_>>(),
        )?;

        let planner = Planner::new(
            design.network().clone(),
            design.features().clone(),
            design.search().clone(),
        )?;
        // A program does not say which pass an operation belongs to.
        let plan = planner.plan_like(&design)?;
        let errors = accuracy::measure(&planner, &design)?;

        let mut body = summary(&design);
        let (then, now) = (design.figures(), &plan.figures);
        if (then.ops, then.latency_cycles) != (now.ops, now.latency_cycles) {
            let notice = format!(
                "another release of valpd built this design; the plots of time and error are of this release's schedule, which takes {} cycles",
                now.latency_cycles
            );
            print::warn(&notice);
            body += &format!("<p class=\"notice\">Note: {}.</p>\n", escaped(&notice));
        }
        let [work, memory] = timeline::sections(planner.activity(&plan), &design);
        let sections = [
            work,
            memory,
            resources(&design),
            accuracy::section(&errors, then.format),
        ];
        body += &format!(
            "<h2>Block diagram</h2>\n{}<div class=\"plots\">\n{}</div>\n",
            design.core().diagram(design.layout()),
            sections
                .map(|section| format!("<section>\n{section}</section>\n"))
                .concat()
        );
        let title = format!("{}: a core for {}", design.name(), design.network().name());
        let page = document(&title, &body);
        file.write(|file| write!(file, "{page}{}", Seal::HTML.line(&page)))?;
        if json {
            print::json(&serde_json::json!({ "report": path.to_string_lossy(), "errors": errors }))
        } else {
            print::out(format!("{}\n", print::safe(&path.display().to_string())))
        }
    }
}
