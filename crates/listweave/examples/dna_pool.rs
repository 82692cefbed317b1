//! Reading two files back from one pool of DNA strands: `cargo run --example dna_pool`.
//!
//! A file is a codeword, and a strand is one symbol with its index in front. Both files use the same
//! indices. Sequencing gives the strands in no order, each several times or never, and with wrong bases in
//! the index too. So the reads of an index conflict, and its two most common payloads are a list of two.
//!
//! A misread differs from the true strand in a base or two. Such errors do not look random, which would
//! defeat Reed-Solomon with lanes. So this takes a subspace-design subcode, whose radius is proved for any.

use std::collections::BTreeMap;

use listweave::{AnyCode, Lists, Random, RecoveryOptions, Result};

const FILES: usize = 2;
/// One strand in this many is lost, and one base in this many is misread.
const LOSS: u64 = 25;
const MISREAD: u64 = 800;
/// A strand that is not lost is read 1 to this many times.
const MOST_READS: u64 = 15;
const BASES: [u8; 4] = *b"ACGT";

fn to_bases(bytes: &[u8]) -> Vec<u8> {
    bytes
        .iter()
        .flat_map(|byte| [0, 2, 4, 6].map(|shift| BASES[usize::from(byte >> shift & 3)]))
        .collect()
}

fn to_bytes(bases: &[u8]) -> Vec<u8> {
    let digit = |base: &u8| BASES.iter().position(|known| known == base).unwrap_or(0) as u8;
    bases.chunks(4).map(|four| four.iter().rfold(0, |byte, base| byte << 2 | digit(base))).collect()
}

fn sequence(strands: &[Vec<u8>], random: &mut Random) -> Vec<Vec<u8>> {
    let mut reads = Vec::new();
    for strand in strands {
        let copies = if random.below(LOSS) == 0 { 0 } else { 1 + random.below(MOST_READS) };
        for _ in 0..copies {
            let mut read = strand.clone();
            for base in &mut read {
                if random.below(MISREAD) == 0 {
                    let others: Vec<_> = BASES.into_iter().filter(|other| other != base).collect();
                    *base = others[random.below(3) as usize];
                }
            }
            reads.push(read);
        }
    }
    random.shuffle(&mut reads);
    reads
}

/// The most common payloads at each index. An index that was never read is an erasure.
fn gather(code: &AnyCode, reads: &[Vec<u8>]) -> Result<Lists> {
    let mut counts = vec![BTreeMap::new(); code.parameters().length()];
    for read in reads.iter().map(|read| to_bytes(read)) {
        *counts[usize::from(read[0])].entry(read[1..].to_vec()).or_insert(0) += 1;
    }
    let mut lists = Lists::new(code.parameters().alphabet());
    for payloads in counts {
        let mut payloads: Vec<_> = payloads.into_iter().collect();
        payloads.sort_by_key(|&(_, count)| std::cmp::Reverse(count));
        lists.push(payloads.into_iter().take(FILES).map(|(payload, _)| payload))?;
    }
    Ok(lists)
}

fn main() -> Result<()> {
    let seed = std::env::args().nth(1).and_then(|seed| seed.parse().ok()).unwrap_or(0);
    let (code, random): (AnyCode, _) = ("subspace-rs".parse()?, &mut Random::new(seed));
    let parameters = code.parameters();
    let mut files: Vec<_> = (0..FILES).map(|_| random.bytes(parameters.message_bytes())).collect();
    let mut strands = Vec::new();
    for file in &files {
        let codeword = code.encode(file)?;
        let symbols = (0..=u8::MAX).zip(codeword.chunks(parameters.alphabet().symbol_bytes()));
        strands.extend(symbols.map(|(index, symbol)| to_bases(&[&[index], symbol].concat())));
    }
    let reads = sequence(&strands, random);
    println!("{} reads of {} strands of {} bases", reads.len(), strands.len(), strands[0].len());

    let found = code.list_recovery()?.recover(&gather(&code, &reads)?, &RecoveryOptions::new())?;
    let mut recovered = Vec::new();
    for entry in found.list() {
        let file = code.message(entry.codeword())?;
        println!("a file of {} bytes, with {} strands lost or misread", file.len(), entry.errors());
        recovered.push(file);
    }
    println!("no other file is within {} strands: {}", found.radius(), found.is_complete());
    files.sort();
    recovered.sort();
    assert!(recovered == files && found.is_complete());
    Ok(())
}
