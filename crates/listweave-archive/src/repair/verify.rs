//! Verifying a file, by a trial repair if it is damaged.

use crate::decode::{Decoder, Outcome, Target};
use crate::error::Result;
use crate::inputs::Inputs;
use crate::inspect::{Diagnosis, Inspection, foreign};
use crate::progress::Progress;

pub(crate) fn diagnose(inputs: &Inputs, progress: Progress<'_>) -> Result<Diagnosis> {
    let inspection = Inspection::of(inputs)?;
    if inspection.intact.is_some() {
        return Diagnosis::new(&inspection, inspection.intact);
    }
    match Decoder::new(Target::ThinScratch, progress).run(inspection)? {
        Outcome::Right(decoded) => decoded.diagnose(),
        Outcome::Failed(inspection) if inspection.is_all_foreign() => Err(foreign(inputs)),
        Outcome::Failed(inspection) => Diagnosis::new(&inspection, None),
    }
}
