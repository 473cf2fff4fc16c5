//! A page on one design.

mod accuracy;
mod figures;
mod priors;
mod timeline;
mod verification;

use std::path::PathBuf;

use serde::Serialize;
use serde_json::json;
use valpd_circuits::files::context;
use valpd_circuits::files::seal::{Seal, State};
use valpd_circuits::{Error, Result};
use valpd_hdlgen::internals::REPORT;
use valpd_hdlgen::{Design, Planner};

use super::page::document::{GENERATOR, document};
use crate::clock::borrowed_clock;
use crate::json::lossy_path;
use crate::monitor::Monitor;
use crate::source::{Source, needs_output};
pub use accuracy::Accuracy;
use priors::Priors;
use verification::Section;
pub use verification::Verified;

/// `valpd report`: writes an HTML page on one design.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Report {
    /// The design.
    pub design: Source,
    /// The page; by default `report.html` in the design's folder. A design in memory needs it.
    pub output: Option<PathBuf>,
}

/// The result of [`Report`].
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Reported {
    /// The page's path.
    #[serde(serialize_with = "lossy_path")]
    pub report: PathBuf,
    /// The design's errors with each width of the fraction.
    pub errors: Vec<Accuracy>,
    /// What the record of `verify` says of the design's files as they are now.
    pub verified: Verified,
}

/// The page, and the errors that it plots.
fn page(design: &Design, record: &Section, monitor: &Monitor) -> Result<(String, Vec<Accuracy>)> {
    let planner = Planner::new(
        design.network().clone(),
        design.features().clone(),
        design.search().clone(),
    )?;
    let errors = accuracy::measure(&planner, design)?;
    let (mut plots, mut notice) = (Vec::new(), None);
    if let Some(core) = design.programmed() {
        // A program does not say which pass an operation belongs to.
        let plan = planner.plan_like(design)?;
        let (then, now) = (design.figures(), &plan.figures);
        notice = ((then.ops, then.latency_cycles) != (now.ops, now.latency_cycles)).then(|| {
            format!(
                "another release of valpd built this design; the plots of time and error are of this release's schedule, which takes {} cycles",
                now.latency_cycles
            )
        });
        plots.extend(timeline::sections(
            planner.activity(&plan),
            design,
            core.value_words(),
        ));
    }
    notice.iter().for_each(|notice| monitor.warn(notice));
    let (picture, no_picture) = match priors::draw(design)? {
        Priors::Drawn(svg) => (Some(svg), None),
        Priors::LeftOut(why) => (None, Some(why)),
    };
    let texts = json!({
        "name": design.name().as_str(),
        "network": design.network().name(),
        "summary": figures::summary(design),
        "borrowed_clock": borrowed_clock(design.device()),
        "notice": notice,
        "verified": record.state,
        "verdict": record.verdict.replace('`', ""),
        "current_runs": record.current,
        "earlier_runs": record.earlier,
        "no_picture": no_picture,
        "plots": plots,
        "resources": figures::resources(design),
        "accuracy": accuracy::section(&errors, design.figures().format),
    });
    let markup = context! { diagram => design.core().diagram(design.layout()), picture };
    Ok((document(include_str!("report.html"), texts, markup), errors))
}

impl Report {
    /// With the command's defaults.
    pub fn new(design: impl Into<Source>) -> Self {
        Self {
            design: design.into(),
            output: None,
        }
    }

    /// The page's place in the design's folder, unless the user's own file is there.
    fn usual_path(&self) -> Result<PathBuf> {
        let folder = self.design.path().ok_or_else(|| needs_output("its page"))?;
        let path = folder.join(REPORT);
        let is_foreign = |bytes: Vec<u8>| {
            !String::from_utf8_lossy(&bytes).contains(GENERATOR)
                || Seal::HTML.state(&bytes) == State::Broken
        };
        if std::fs::read(&path).is_ok_and(is_foreign) {
            let cause = format!("{} was not written by valpd, or was edited", path.display());
            return Err(Error::new(
                "in-the-way",
                cause,
                "move that file, or name another with -o",
            ));
        }
        Ok(path)
    }

    /// Measures the design's errors, and writes the page.
    ///
    /// # Errors
    /// The design cannot be read, or a file of the user's is in the way.
    pub fn run(&self, monitor: &Monitor) -> Result<Reported> {
        monitor.during(|| {
            let design = self.design.design("report")?;
            let path = self.output.clone().map_or_else(|| self.usual_path(), Ok)?;
            let file = self.design.output(&path, Some(&design))?;
            let record = verification::section(self.design.path());
            if !matches!(record.state, Verified::Passed | Verified::NoRecord) {
                monitor.warn(&record.verdict);
            }
            let (page, errors) = page(&design, &record, monitor)?;
            file.write(|file| write!(file, "{page}{}", Seal::HTML.line(&page)))?;
            Ok(Reported {
                report: path,
                errors,
                verified: record.state,
            })
        })
    }
}
