//! The appendix's subcodes at their full radius, beside Gaussian elimination on the paper's system.

use listweave::{AnyCode, Binary8, Channel, Field, Lists, Random, RecoveryOptions};
use listweave_algebra::Matrix;

use crate::{Result, compare, seconds};

/// The paper's step 1 has about ℓn unknowns in GF(q^m). This is a system of that shape over GF(q) alone,
/// which is m² times less work.
fn eliminate(unknowns: usize, random: &mut Random) -> Result<usize> {
    let (field, mut matrix) = (Binary8::new(8)?, Matrix::<Binary8>::zero(unknowns, unknowns + 1));
    (0..unknowns).for_each(|row| matrix.row_mut(row).copy_from_slice(&random.bytes(unknowns + 1)));
    Ok(matrix.null_space(&field).iter().filter(|vector| vector[unknowns] == Binary8::ONE).count())
}

pub fn run() -> Result<()> {
    for (spec, list_size) in [
        ("subcode(q=256,n=256,k=160,m=51,s=4,t=5)", 2),
        ("subspace-rs", 2),
        ("subcode(q=256,n=256,k=160,m=255,s=12,t=24)", 2),
        ("ag-subcode", 1),
        ("ag-subcode", 2),
        ("subcode(r=4,level=3,k=20,m=15,s=6,t=5)", 1),
        ("subcode(r=4,level=3,k=20,m=15,s=4,t=4)", 2),
    ] {
        let (code, random): (AnyCode, _) = (spec.parse()?, &mut Random::new(1));
        let (decoder, parameters) = (code.list_recovery()?, code.parameters());
        let (alphabet, n) = (parameters.alphabet(), parameters.length());
        let errors = decoder.radii(list_size).proved.ok_or("no radius")?;
        let channel: Channel = format!("symbols({errors},code={spec})").parse()?;
        let mut word = |_| -> Result<Vec<u8>> {
            let message: Vec<_> = (0..parameters.message_bytes())
                .map(|_| random.below(alphabet.order()) as u8)
                .collect();
            let mut packed = alphabet.pack(code.encode(&message)?);
            channel.apply(&mut packed, random)?;
            Ok(alphabet.unpack(packed, n)?)
        };
        let lists = Lists::from_words(
            alphabet,
            &(0..list_size).map(&mut word).collect::<Result<Vec<_>>>()?,
        )?;
        let decode = || {
            let found = decoder.recover(&lists, &RecoveryOptions::new())?;
            if found.is_complete() && found.list().len() == list_size {
                Ok(())
            } else {
                Err("not decoded".into())
            }
        };
        let [ours, peer] =
            compare(5, || seconds(decode), || seconds(|| eliminate(list_size * n, random)))?;
        println!(
            "{spec}, lists of {list_size}, {errors} errors: {:.1} ms, {:.0} times one elimination over GF(256); m² = {}",
            1e3 * ours,
            ours / peer,
            alphabet.lanes().pow(2)
        );
    }
    Ok(())
}
