//! Verifying a file, by a trial repair if it is damaged.

use crate::error::Result;
use crate::inputs::Inputs;
use crate::progress::Progress;
use crate::stages::decode::{Decoder, Outcome, Target};
use crate::stages::inspect::{Diagnosis, Inspection, foreign};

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
