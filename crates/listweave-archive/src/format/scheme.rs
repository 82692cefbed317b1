//! A code as the files see it: a word of cells, some of which are the file's.

use listweave::{AnyCode, Code, Estimate, Lists, Reading, RecoveryOptions, Status, Tensor};

use crate::error::{Error, Result};

const MAX_STRIPE_BYTES: usize = 256 << 20;
const MAX_STRIPE_SYMBOLS: usize = 1 << 24;
const MAX_EXPANSION: usize = 64;

/// One copy of one stripe.
pub(crate) struct StripeCopy {
    pub word: Vec<u8>,
    pub status: Vec<Status>,
}

/// For a systematic tensor code, with or without a pre-code or scrambling, a cell is a symbol and the word is the
/// codeword. For any other code the word is the message and then the whole codeword, both packed.
#[derive(Debug)]
pub(crate) struct Scheme {
    pub code: AnyCode,
    is_systematic: bool,
    /// The bytes of a cell.
    pub width: usize,
    /// The cells of a word, and those of them that are the file's.
    pub cells: usize,
    pub data_cells: usize,
    /// Where the file's cells stand in the word, in rising order.
    pub data_positions: Vec<u32>,
}

impl Scheme {
    pub fn new(code: AnyCode) -> Result<Self> {
        let parameters = code.list_recovery()?.parameters();
        let (alphabet, message_alphabet) = (parameters.alphabet(), parameters.message_alphabet());
        let (n, k) = (parameters.length(), parameters.message_length());
        let is_systematic = code.underlying_tensor().is_some()
            && alphabet.fills_bytes()
            && message_alphabet == alphabet
            && code.message_offset(0).is_some();
        let width = match alphabet.symbol_bits() {
            bits if bits.is_multiple_of(8) => (bits / 8) as usize,
            _ => 1,
        };
        let data_cells = (k as u64 * message_alphabet.symbol_bits() / 8) as usize / width;
        let word_cells = alphabet.packed_bytes(n) as usize / width;
        let cells = if is_systematic { n } else { data_cells + word_cells };
        let problem = if !alphabet.order().is_power_of_two() {
            "cannot hold arbitrary bytes; use a binary field, such as q=256".into()
        } else if parameters.word_bytes() > MAX_STRIPE_BYTES
            || n.max(word_cells) > MAX_STRIPE_SYMBOLS
        {
            "is past the limit for files of 256 MiB and 2^24 symbols".into()
        } else if data_cells == 0 {
            format!("has messages of less than {} bits; use a larger k", 8 * width)
        } else if word_cells <= data_cells || word_cells > MAX_EXPANSION * data_cells {
            format!(
                "has rate {data_cells}/{word_cells}; for files use a rate from 1/{MAX_EXPANSION} to below 1"
            )
        } else {
            let offset = |index| is_systematic.then(|| code.message_offset(index)).flatten();
            let position = |index| offset(index).map_or(index, |offset| offset / width) as u32;
            let mut data_positions: Vec<_> = (0..data_cells).map(position).collect();
            data_positions.sort_unstable();
            return Ok(Self { code, is_systematic, width, cells, data_cells, data_positions });
        };
        Err(Error::Invalid(format!("{} {problem}", code.spec())))
    }

    pub fn word_bytes(&self) -> usize {
        self.cells * self.width
    }

    pub fn data_bytes(&self) -> usize {
        self.data_cells * self.width
    }

    /// The tensor code whose symbols the cells are. Those of a scrambled code are not.
    pub fn tensor(&self) -> Option<&Tensor> {
        self.code.enclosing_tensor().filter(|_| self.is_systematic)
    }

    /// The first cell of the codeword.
    pub fn first_coded(&self) -> usize {
        if self.is_systematic { 0 } else { self.data_cells }
    }

    /// Which cell of the message stands at this one of the `data_positions`.
    pub fn data_index(&self, position: usize) -> usize {
        self.data_positions.partition_point(|&earlier| (earlier as usize) < position)
    }

    /// Computes the other cells from the file's.
    pub fn extend(&self, word: &mut [u8]) -> Result<()> {
        let (code, parameters) = (&self.code, self.code.parameters());
        if self.is_systematic {
            return Ok(match code.tensor() {
                Ok(tensor) => tensor.extend(word),
                Err(_) => code.encode_into(&code.message(word)?, word),
            }?);
        }
        let (alphabet, k) = (parameters.message_alphabet(), parameters.message_length());
        let (data, coded) = word.split_at_mut(self.data_bytes());
        let mut message = data.to_vec();
        message.resize(alphabet.packed_bytes(k) as usize, 0);
        let codeword = code.encode(&alphabet.unpack(message, k)?)?;
        coded.copy_from_slice(&parameters.alphabet().pack(codeword));
        Ok(())
    }

    /// The best guess at a word, and whether its data is that of a codeword. `is_whole` says that every
    /// cell of the file is verified in some copy.
    pub fn decode(&self, mut copies: Vec<StripeCopy>, is_whole: bool) -> Result<(Vec<u8>, bool)> {
        if let Some(tensor) = self.code.underlying_tensor().filter(|_| self.is_systematic) {
            copies.iter_mut().try_for_each(|copy| self.code.unscramble(&mut copy.word))?;
            let readings = copies.into_iter().map(|copy| Reading::new(copy.word, copy.status));
            let mut estimate = Estimate::new(tensor.parameters().alphabet(), readings.collect())?;
            let is_decoded = is_whole || tensor.mend(&mut estimate)?;
            let mut word = estimate.into_word();
            self.code.scramble(&mut word)?;
            return Ok((word, is_decoded));
        }
        let bytes = |cell: usize| cell * self.width..(cell + 1) * self.width;
        let verified = |cell: usize| {
            let copy = copies.iter().find(|copy| copy.status[cell] == Status::Verified)?;
            Some((bytes(cell), &copy.word[bytes(cell)]))
        };
        let known = || (0..self.data_cells).filter_map(verified);
        if !is_whole {
            for message in self.messages(&copies)? {
                if known().all(|(bytes, cell)| message[bytes] == *cell) {
                    return Ok((message, true));
                }
            }
        }
        let mut data = copies[0].word[..self.data_bytes()].to_vec();
        known().for_each(|(bytes, cell)| data[bytes].copy_from_slice(cell));
        Ok((data, is_whole))
    }

    /// The packed messages of the codewords that fit the copies best.
    fn messages(&self, copies: &[StripeCopy]) -> Result<Vec<Vec<u8>>> {
        let (code, parameters) = (&self.code, self.code.parameters());
        let (alphabet, n) = (parameters.alphabet(), parameters.length());
        let unpack =
            |copy: &StripeCopy| alphabet.unpack(copy.word[self.data_bytes()..].to_vec(), n);
        let message =
            |codeword: &[u8]| Ok(parameters.message_alphabet().pack(code.message(codeword)?));
        let is_intact = |copy: &&StripeCopy| {
            copy.status[self.data_cells..].iter().all(|&s| s == Status::Verified)
        };
        if let Some(copy) = copies.iter().find(is_intact) {
            return Ok(vec![message(&unpack(copy)?)?]);
        }

        let words = copies.iter().map(unpack).collect::<listweave::Result<Vec<_>>>()?;
        let (mut lists, width) = (Lists::new(alphabet), alphabet.symbol_bytes());
        let (bits, cell_bits) = (alphabet.symbol_bits() as usize, 8 * self.width);
        for i in 0..n {
            let cells = i * bits / cell_bits..((i + 1) * bits).div_ceil(cell_bits);
            let symbols = copies.iter().zip(&words).map(|(copy, word)| {
                (&copy.status[self.data_cells..][cells.clone()], &word[i * width..][..width])
            });
            match symbols.clone().find(|(status, _)| status.iter().all(|&s| s == Status::Verified))
            {
                Some((_, symbol)) => lists.push([symbol])?,
                None => {
                    let present = symbols.filter(|(status, _)| !status.contains(&Status::Missing));
                    lists.push(present.map(|(_, symbol)| symbol))?;
                }
            }
        }
        // Too few symbols single out no message, and a decoder can take long to learn that.
        if ((n - lists.erasures()) as f64) < parameters.rate() * n as f64 * (1.0 - 1e-9) {
            return Ok(Vec::new());
        }
        let found =
            code.list_recovery()?.recover(&lists, &RecoveryOptions::new().max_list(4).brief())?;
        found.list().iter().map(|entry| message(entry.codeword())).collect()
    }
}
