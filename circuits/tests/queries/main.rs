//! Queries and learning, against the paper and against enumeration.

mod choices;
mod engines;
mod enumerated;
mod evidence;
mod interventions;
mod learning;
mod oracle;
mod paper;
mod policies;
mod random;
mod refusals;
mod samples;
mod sequences;
mod several;
mod time;
mod worlds;
