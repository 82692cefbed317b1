//! The arguments that many specs share, as [`Code::spec`](crate::Code::spec) prints them.

use listweave_algebra::{Binary16, Field};

use crate::definitions::parameters::Parameters;

/// `q=` and, unless it is the default, `modulus=`.
pub(crate) fn field_arguments(field: &impl Field) -> String {
    let q = field.order();
    match field.modulus() {
        Some(modulus) if Binary16::default_modulus(q.ilog2()) != Some(modulus) => {
            format!("q={q},modulus={modulus:#x}")
        }
        _ => format!("q={q}"),
    }
}

/// `,lanes=`, unless there is one.
pub(crate) fn lanes_argument(parameters: Parameters) -> String {
    match parameters.message_alphabet().lanes() {
        1 => String::new(),
        lanes => format!(",lanes={lanes}"),
    }
}

pub(crate) fn list<F: Field>(elements: &[F::Element]) -> String {
    format!(
        "[{}]",
        elements.iter().map(|&element| element.into().to_string()).collect::<Vec<_>>().join(",")
    )
}
